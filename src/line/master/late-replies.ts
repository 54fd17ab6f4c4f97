import type { Request } from '../modbus/requests';
import { now } from '../../common/time';

interface Owed {
  request: Request;
  since: number;
  until: number;
  replies: number;
}

const NONE: readonly Request[] = [];

/** A reply is awaited for the timeout, and guarded against for three more. */
export function lateReplyWindow(timeout: number): number {
  return 4 * timeout + 100;
}

/** Kept by line, not by bus: a reply is still on its way when a deploy has replaced the bus that asked for it. */
const byLine = new Map<string, LateReplies>();

/**
 * Requests whose reply may yet come. An RTU reply names only its address and function, so until it has come, or its time has passed,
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

  /** `wasAnswered` is for a retry that may have taken an earlier attempt's reply: no more are owed than before. */
  expect(request: Request, until: number, wasAnswered: boolean): void {
    const replies = (this.rivalOf(request)?.replies ?? 0) + (wasAnswered ? 0 : 1);
    this.owed.set(keyOf(request.address, request.pdu[0]), { request, since: now(), until, replies });
  }

  /** Counts off a reply that came when none was due. False if none was owed. */
  claim(address: number, functionCode: number): boolean {
    const owed = this.owed.get(keyOf(address, functionCode));
    if (!owed || !isOpen(owed)) return false;
    owed.replies--;
    return true;
  }

  /** The unanswered request whose reply could be mistaken for the reply to this one. */
  rivalOf(request: Request): Owed | undefined {
    const owed = this.owed.get(keyOf(request.address, request.pdu[0]));
    return owed && isOpen(owed) ? owed : undefined;
  }

  overdue(): readonly Request[] {
    if (this.owed.size === 0) return NONE;
    for (const [key, owed] of this.owed) if (!isOpen(owed)) this.owed.delete(key);
    return Array.from(this.owed.values(), ({ request }) => request);
  }
}

function keyOf(address: number, functionCode: number): number {
  return address * 256 + functionCode;
}

function isOpen({ since, until, replies }: Owed): boolean {
  return replies > 0 && now() >= since && now() < until;
}
