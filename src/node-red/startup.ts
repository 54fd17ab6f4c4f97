import type { Node } from 'node-red';
import { asError } from '../common/errors';
import { located } from './inputs';
import { troubleStatus } from './status';

/** Runs `start` once the flow is up: before that, Catch and Status nodes would miss what it reports. */
export function whenFlowIsUp(node: Node, start: () => void): void {
  const timer = setTimeout(start, 0);
  node.on('close', () => clearTimeout(timer));
}

/** Leaves a node with a bad setting red, and answers each message with the same error. */
export function refuseToRun(node: Node, failure: unknown): void {
  const error = located(failure, node.name ? JSON.stringify(node.name) : node.type);
  node.on('input', (_msg, _send, done) => done(error));
  whenFlowIsUp(node, () => {
    node.status(troubleStatus(asError(failure)));
    node.error(error, {});
  });
}
