/** A relay node that cannot do its work, as the station page shows it. */
export interface RelayFault {
  id: string;
  name: string;
  error: string;
}

const sources = new Set<() => RelayFault | undefined>();

export function relayFaults(): RelayFault[] {
  return [...sources].flatMap((source) => source() ?? []);
}

/** `source` gives a node's present fault, if it has one. Returns the way to take it off the list. */
export function listRelayFault(source: () => RelayFault | undefined): () => void {
  sources.add(source);
  return () => void sources.delete(source);
}
