import { quote } from '../../common/errors';

export interface LineOwner {
  readonly name: string;
  /** Set once the owner is closing; resolves when it has let go. */
  readonly closing: Promise<void> | undefined;
}

/** Who has each line in this process. The system's lock would refuse a second user too, but could not name the first. */
const owners = new Map<string, LineOwner>();

/** Takes a line for `owner`, and resolves with the way to give it back. */
export async function lockLine(lineId: string, owner: LineOwner): Promise<() => void> {
  const closing = owners.get(lineId)?.closing;
  if (closing) await closing;
  const other = owners.get(lineId);
  if (other) {
    throw new Error(`the line is in use by the bus ${quote(other.name)}. Put all nodes of one line on one bus node.`);
  }
  owners.set(lineId, owner);
  return () => void owners.delete(lineId);
}
