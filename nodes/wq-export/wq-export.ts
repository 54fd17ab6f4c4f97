import type { NodeAPI } from 'node-red';
import { registerExportNode } from '../../src/node-red/export-node';

export = (RED: NodeAPI): void => registerExportNode(RED);
