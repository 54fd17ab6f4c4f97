import type { NodeAPI } from 'node-red';
import { ph } from '../../src/devices/ph';
import { registerSensorNode } from '../../src/node-red/sensor-node';

export = (RED: NodeAPI): void => registerSensorNode(RED, ph);
