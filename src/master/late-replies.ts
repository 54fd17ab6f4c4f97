import type { Request } from '../modbus/requests';
import { now } from '../support/time';

interface Owed {
  request: Request;
  since: number;
  until: number;
}

/** Kept by line, not by bus: a reply is still on its way when a deploy has replaced the bus that asked for it. */
const byLine = new Map<string, LateReplies>();

/**
 * Requests whose reply may yet come. An RTU reply names only its address and function, so until that time has passed
 * no other request with the same two may be sent.
 */
export class LateReplies {
  private readonly owed = new Map<number, Owed>();

  static of(lineId: string | undefined): LateReplies {
    for (const [id, other] of byLine) if (other.overdue().length === 0) byLine.delete(id);
    return (lineId === undefined ? undefined : byLine.get(lineId)) ?? new LateReplies();
  }

  handOver(lineId: string | undefined): void {
    if (lineId !== undefined && this.overdue().length > 0) byLine.set(lineId, this);
  }

  expect(request: Request, until: number): void {
    this.owed.set(keyOf(request), { request, since: now(), until });
  }

  /** The unanswered request whose reply could be mistaken for the reply to this one. */
  rivalOf(request: Request): Owed | undefined {
    const owed = this.owed.get(keyOf(request));
    return owed && isOpen(owed) ? owed : undefined;
  }

  overdue(): Request[] {
    for (const [key, owed] of this.owed) if (!isOpen(owed)) this.owed.delete(key);
    return Array.from(this.owed.values(), ({ request }) => request);
  }
}

function keyOf(request: Request): number {
  return request.address * 256 + request.pdu[0];
}

function isOpen({ since, until }: Owed): boolean {
  return now() >= since && now() < until;
}
