import type { NodeAPI } from 'node-red';
import { registerToolNode } from '../../src/node-red';

export = (RED: NodeAPI): void => registerToolNode(RED);
