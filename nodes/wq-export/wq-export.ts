import type { NodeAPI } from 'node-red';
import { registerExportNode } from '../../src/node-red';

export = (RED: NodeAPI): void => registerExportNode(RED);
