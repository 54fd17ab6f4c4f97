import type { NodeAPI } from 'node-red';
import { registerAlarmNode } from '../../src/node-red/alarm-node';
import { registerQuantitiesRoute } from '../../src/node-red/editor/quantities';

export = (RED: NodeAPI): void => {
  registerAlarmNode(RED);
  registerQuantitiesRoute(RED);
};
