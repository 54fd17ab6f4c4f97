import type { NodeAPI } from 'node-red';
import { registerSensorNode } from '../../src/node-red';

export = (RED: NodeAPI): void => registerSensorNode(RED, 'conductivity');
