import type { NodeAPI } from 'node-red';
import { registerBusNode } from '../../src/node-red/bus-node';
import { registerEditorRoutes } from '../../src/node-red/editor/routes';
import { registerPageRoutes } from '../../src/node-red/page/routes';

export = (RED: NodeAPI): void => {
  registerBusNode(RED);
  registerEditorRoutes(RED);
  registerPageRoutes(RED);
};
