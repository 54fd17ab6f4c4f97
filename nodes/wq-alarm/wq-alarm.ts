import type { NodeAPI } from 'node-red';
import { registerAlarmNode, registerQuantitiesRoute } from '../../src/node-red';

export = (RED: NodeAPI): void => {
  registerAlarmNode(RED);
  registerQuantitiesRoute(RED);
};
