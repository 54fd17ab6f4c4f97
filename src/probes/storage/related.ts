import type { Identity } from './keys';

interface Seen extends Pick<Identity, 'address' | 'label'> {
  nodes: readonly string[];
}

function signsOf({ address, label, nodes }: Seen): string[] {
  return [`address ${address}`, ...(label === undefined ? [] : [`label ${label}`]), ...nodes.map((id) => `node ${id}`)];
}

/**
 * Gives a way to find the items that share an address, a label or a node with something, in their order. Searching the
 * whole list for each probe would keep Node-RED waiting on a large station.
 */
export function indexRelated<T>(items: readonly T[], seenOf: (item: T) => Seen): (seen: Seen) => T[] {
  const bySign = new Map<string, number[]>();
  items.forEach((item, index) => {
    for (const sign of signsOf(seenOf(item))) bySign.set(sign, [...(bySign.get(sign) ?? []), index]);
  });
  return (seen) => {
    const indices = new Set(signsOf(seen).flatMap((sign) => bySign.get(sign) ?? []));
    return [...indices].sort((a, b) => a - b).map((index) => items[index]);
  };
}
