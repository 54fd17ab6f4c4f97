import type { NodeAPI } from 'node-red';
import { registerBusNode } from '../../src/node-red/bus-node';
import { registerEditorRoutes } from '../../src/node-red/editor/routes';

export = (RED: NodeAPI): void => {
  registerBusNode(RED);
  registerEditorRoutes(RED);
};
