import type { NodeAPI } from 'node-red';
import { oxygen } from '../../src/devices/oxygen';
import { registerSensorNode } from '../../src/node-red/sensor-node';

export = (RED: NodeAPI): void => registerSensorNode(RED, oxygen);
