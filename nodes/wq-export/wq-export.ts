import type { NodeAPI } from 'node-red';
import { registerEventLog, registerEventRoute, registerExportNode } from '../../src/node-red';

export = (RED: NodeAPI): void => {
  registerExportNode(RED);
  registerEventLog(RED);
  registerEventRoute(RED);
};
