import type { Request } from '../modbus/requests';

export interface RecentReply {
  readonly pdu: Buffer;
  data: Buffer;
  /** What the same read brought the time before. */
  previous?: Buffer;
  sentAt: number;
  receivedAt: number;
  /** Its register has been written since. */
  isOutdated: boolean;
}

// Twice the reads of the largest custom profile.
const MOST_REMEMBERED = 32;

/** The last reply to each read that was sent to one address. An RTU reply does not say which of them it answers. */
export class RecentReplies {
  private readonly replies: RecentReply[] = [];

  record({ pdu }: Request, data: Buffer, sentAt: number, receivedAt: number): void {
    const known = this.replyTo(pdu);
    if (!known) {
      if (this.replies.push({ pdu, data, sentAt, receivedAt, isOutdated: false }) > MOST_REMEMBERED)
        this.replies.shift();
      return;
    }
    known.previous = known.data;
    known.data = data;
    known.sentAt = sentAt;
    known.receivedAt = receivedAt;
    known.isOutdated = false;
  }

  noteWrite({ pdu }: Request): void {
    for (const reply of this.replies) if (reply.pdu[1] === pdu[1] && reply.pdu[2] === pdu[2]) reply.isOutdated = true;
  }

  /** Whether these data may be another read's reply, come a second time, or this read's from before a write. */
  mayBeRepeated({ pdu }: Request, data: Buffer, since: number): boolean {
    const own = this.replyTo(pdu);
    const isCopy = (reply: RecentReply): boolean => reply.receivedAt >= since && reply.data.equals(data);
    if (own?.data.equals(data)) return own.isOutdated && isCopy(own);
    return this.replies.some((reply) => reply.pdu[0] === pdu[0] && isCopy(reply));
  }

  /** Whether data that nobody asked for only repeat a reply, and cannot be the true reply to a read that took another. */
  isMereCopy(data: Buffer, since: number, unanswered?: Request): boolean {
    const recent = this.replies.filter(({ pdu, receivedAt }) => receivedAt >= since && !unanswered?.pdu.equals(pdu));
    const copied = recent.find((reply) => reply.data.equals(data));
    const mayBeDisplaced = (reply: RecentReply): boolean => !reply.data.equals(data) && !!reply.previous?.equals(data);
    return copied !== undefined && !recent.some(mayBeDisplaced);
  }

  hasLookAlike(functionCode: number, length: number): boolean {
    return this.replies.some(({ pdu, data }) => pdu[0] === functionCode && data.length === length);
  }

  /** When the last reply came that looks like this request's, but answered another. */
  lastLookAlikeAt({ pdu, replies: [{ dataLength }] }: Request): number {
    let time = -Infinity;
    for (const other of this.replies) {
      const isAlike = other.pdu[0] === pdu[0] && other.data.length === dataLength && !other.pdu.equals(pdu);
      if (isAlike) time = Math.max(time, other.receivedAt);
    }
    return time;
  }

  /** Whether two of the reads from `since` on have replies that look alike. */
  hasLookAlikesSince(since: number): boolean {
    const { replies } = this;
    return replies.some(
      (one) => one.sentAt >= since && replies.some((other) => other.sentAt >= since && areAlike(one, other)),
    );
  }

  private replyTo(pdu: Buffer): RecentReply | undefined {
    return this.replies.find((reply) => reply.pdu === pdu || reply.pdu.equals(pdu));
  }
}

function areAlike(one: RecentReply, other: RecentReply): boolean {
  return one !== other && one.pdu[0] === other.pdu[0] && one.data.length === other.data.length;
}
