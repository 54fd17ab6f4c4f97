import type { NodeAPI } from 'node-red';
import { registerPlcNode } from '../../src/node-red/plc-node';

export = (RED: NodeAPI): void => registerPlcNode(RED);
