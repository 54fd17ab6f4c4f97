import type { NodeAPI } from 'node-red';
import { jumoTurbidity } from '../../src/devices/jumo-turbidity';
import { registerSensorNode } from '../../src/node-red/sensor-node';

export = (RED: NodeAPI): void => registerSensorNode(RED, jumoTurbidity);
