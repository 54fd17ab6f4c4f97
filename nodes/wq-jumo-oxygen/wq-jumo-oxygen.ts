import type { NodeAPI } from 'node-red';
import { jumoOxygen } from '../../src/devices/jumo-oxygen';
import { registerSensorNode } from '../../src/node-red/sensor-node';

export = (RED: NodeAPI): void => registerSensorNode(RED, jumoOxygen);
