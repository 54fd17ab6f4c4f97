import { Timer, now } from '../../common/time';
import type { Queue } from './queue';
import type { Reconnector } from './reconnector';
import type { Transceiver } from './transceiver';

// A burst of timed readings that is over sooner has time to spare.
const PRESSING_AFTER = 1500;

/** Sends the next request in the queue as soon as the line is free for it. */
export class Dispatcher {
  private readonly timer = new Timer(() => this.dispatch());
  private soon?: NodeJS.Immediate;
  private busySince?: number;

  constructor(
    private readonly queue: Queue,
    private readonly transceiver: Transceiver,
    private readonly reconnector: Reconnector,
  ) {}

  /** Milliseconds for which answered requests have followed each other without a pause. */
  get saturatedFor(): number {
    return now() - (this.busySince ?? now());
  }

  /** Looks at the queue after the present round of events, so that requests which come together are sorted together. */
  wake(): void {
    this.soon ??= setImmediate(() => {
      this.soon = undefined;
      this.dispatch();
    });
  }

  noteMiss(): void {
    this.busySince = undefined;
    this.queue.noteMiss();
  }

  /** Does nothing more until it is woken. */
  stop(): void {
    this.timer.clear();
    clearImmediate(this.soon);
    this.soon = undefined;
    this.idle();
  }

  private idle(): void {
    this.busySince = undefined;
    this.transceiver.stopWaiting();
  }

  private dispatch(): void {
    const { timer, queue, reconnector, transceiver } = this;
    if (!reconnector.isUp) return queue.size > 0 ? reconnector.hurry() : undefined;
    if (transceiver.isTaken) {
      const yieldsAt = transceiver.yieldsAt();
      const yieldAt = yieldsAt === Infinity ? yieldsAt : Math.max(queue.nextReadyAt(), yieldsAt);
      return now() >= yieldAt ? transceiver.makeWay() : timer.set(yieldAt);
    }
    const readyAt = queue.nextReadyAt();
    if (readyAt > now()) {
      this.idle();
      return timer.set(readyAt);
    }
    const freeAt = transceiver.freeAt();
    const isPressing = this.saturatedFor > PRESSING_AFTER || queue.hasUrgent();
    const sendAt = freeAt - (isPressing ? reconnector.lead : 0);
    const job = now() >= sendAt ? queue.take() : undefined;
    if (!job) return timer.set(sendAt);
    this.busySince ??= now();
    job.attempts++;
    transceiver.send(job, freeAt, isPressing);
    timer.set(transceiver.yieldsAt());
  }
}
