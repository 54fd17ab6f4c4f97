import type { NodeAPI } from 'node-red';
import { registerBusNode } from '../../src/node-red/bus-node';

export = (RED: NodeAPI): void => registerBusNode(RED);
