import type { Node } from 'node-red';
import { messageOf } from '../common/errors';

/** Keeps each alarm's state: here for a deploy, which must work with any context store, and there for a restart. */
export class AlarmContext {
  private readonly sinceStart = new Map<string, object>();

  recall(node: Node): unknown {
    try {
      return this.sinceStart.get(node.id) ?? node.context().global.get(keyOf(node));
    } catch {
      // A context store without a cache throws unless it is given a callback.
      return undefined;
    }
  }

  /** Undefined forgets it. */
  remember(node: Node, memory: object | undefined): void {
    if (memory) this.sinceStart.set(node.id, memory);
    else this.sinceStart.delete(node.id);
    try {
      node.context().global.set(keyOf(node), memory);
    } catch (error) {
      node.debug(`The alarm's state will not outlast a restart: ${messageOf(error)}`);
    }
  }
}

/** In the global context, because Node-RED clears a node's own at a deploy, and that of a nested subflow too. */
function keyOf({ id }: Node): string {
  return `waterQualityAlarms[${JSON.stringify(id)}]`;
}
