import type { NodeAPI } from 'node-red';
import { registerPlcNode } from '../../src/node-red';

export = (RED: NodeAPI): void => registerPlcNode(RED);
