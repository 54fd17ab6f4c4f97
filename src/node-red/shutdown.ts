import type { NodeAPI } from 'node-red';

let isFinalStop = false;

/** Node-RED closes a node in the same way for both, but only a deploy has compared the old flows with new ones. */
function noteStop({ diff }: { diff?: object }): void {
  isFinalStop = !diff || !('globalConfigChanged' in diff);
}

function noteStart(): void {
  isFinalStop = false;
}

/** Call when a node type is registered that uses `isShuttingDown`. */
export function watchShutdown({ events }: NodeAPI): void {
  events.off('flows:stopping', noteStop).on('flows:stopping', noteStop);
  events.off('flows:starting', noteStart).on('flows:starting', noteStart);
}

/** Whether the nodes that are closing now are stopped, and not replaced by a deploy. */
export function isShuttingDown(): boolean {
  return isFinalStop;
}
