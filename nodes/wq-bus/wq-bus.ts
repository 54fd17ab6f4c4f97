import type { NodeAPI } from 'node-red';
import {
  registerBusNode,
  registerEditorRoutes,
  registerEventLog,
  registerEventRoute,
  registerPageRoutes,
} from '../../src/node-red';

export = (RED: NodeAPI): void => {
  registerBusNode(RED);
  registerEditorRoutes(RED);
  registerPageRoutes(RED);
  registerEventLog(RED);
  registerEventRoute(RED);
};
