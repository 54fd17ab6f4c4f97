import type { NodeAPI } from 'node-red';
import { ecController } from '../../src/devices/ec-controller';
import { registerSensorNode } from '../../src/node-red/sensor-node';

export = (RED: NodeAPI): void => registerSensorNode(RED, ecController);
