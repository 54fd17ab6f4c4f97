import type { NodeAPI } from 'node-red';

const listeners = new Set<() => void>();

function announceDeploy(): void {
  for (const listener of listeners) listener();
}

/** Calls `listener` after each deploy, also one that leaves its node running. Returns the way to stop that. */
export function whenDeployed({ events }: NodeAPI, listener: () => void): () => void {
  // One listener on the runtime for all nodes, since Node.js warns of a leak at eleven.
  if (listeners.size === 0) events.on('flows:started', announceDeploy);
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (listeners.size === 0) events.off('flows:started', announceDeploy);
  };
}
