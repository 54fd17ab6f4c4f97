import type { NodeAPI } from 'node-red';
import { registerToolNode } from '../../src/node-red/tool-node';

export = (RED: NodeAPI): void => registerToolNode(RED);
