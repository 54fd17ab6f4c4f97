import type { Node } from 'node-red';
import { messageOf } from '../support/errors';

/** In the global context, because Node-RED clears a node's own at a deploy, and that of a nested subflow too. */
function keyOf({ id }: Node): string {
  return `waterQualityAlarms[${JSON.stringify(id)}]`;
}

/** A context store without a cache throws unless it is given a callback. An alarm without a memory fails safe. */
export function recallAlarm(node: Node): unknown {
  try {
    return node.context().global.get(keyOf(node));
  } catch {
    return undefined;
  }
}

/** Undefined forgets it. */
export function rememberAlarm(node: Node, memory: object | undefined): void {
  try {
    node.context().global.set(keyOf(node), memory);
  } catch (error) {
    node.debug(`The alarm's state was not kept: ${messageOf(error)}`);
  }
}
