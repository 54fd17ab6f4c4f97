import type { NodeAPI } from 'node-red';
import { registerControlNode } from '../../src/node-red';

export = (RED: NodeAPI): void => registerControlNode(RED);
