import type { NodeAPI } from 'node-red';
import { conductivity } from '../../src/devices/conductivity';
import { registerSensorNode } from '../../src/node-red/sensor-node';

export = (RED: NodeAPI): void => registerSensorNode(RED, conductivity);
