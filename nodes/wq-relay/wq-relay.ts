import type { NodeAPI } from 'node-red';
import { registerRelayNode } from '../../src/node-red';

export = (RED: NodeAPI): void => registerRelayNode(RED);
