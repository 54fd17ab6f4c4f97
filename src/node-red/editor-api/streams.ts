import type { EventEmitter } from 'node:events';
import type { ServerResponse } from 'node:http';
import { messageOf, WqError } from '../../common/errors';
import { Lifetime } from '../../common/time';
import type { SendEvent } from './protocol';

/** Checks a request and takes what it needs, or throws. The work that it returns then runs with the answer open. */
export type Job = (signal: AbortSignal) => (send: SendEvent) => Promise<void>;

const MAX_STREAMS = 16;
// Keeps a proxy from closing a quiet answer, and shows up a browser that vanished without a word.
const HEARTBEAT = 5000;
const DEPLOY_EVENTS = ['flows:stopping', 'flows:starting', 'flows:started'];

/** Answers requests with one JSON event a line. Each ends with its work, with its browser, or when a deploy begins. */
export class EventStreams {
  private readonly running = new Set<Lifetime>();

  constructor(private readonly runtime: EventEmitter) {}

  async serve(response: ServerResponse, job: Job): Promise<void> {
    // The browser may have left while its login was checked.
    if (response.destroyed) return;
    const lifetime = new Lifetime();
    response.once('close', () => lifetime.end('the editor went away.'));
    try {
      this.add(lifetime);
      await stream(response, lifetime.signal, job(lifetime.signal));
    } finally {
      lifetime.end('the request has ended.');
      this.remove(lifetime);
    }
  }

  private readonly stopAll = (): void => {
    for (const lifetime of this.running) lifetime.end('a deploy needed the line. Try again.');
  };

  private add(lifetime: Lifetime): void {
    if (this.running.size >= MAX_STREAMS) {
      throw new WqError('BUSY', `${MAX_STREAMS} scans and test reads are already running. Stop one, or wait.`);
    }
    if (this.running.size === 0) for (const event of DEPLOY_EVENTS) this.runtime.on(event, this.stopAll);
    this.running.add(lifetime);
  }

  private remove(lifetime: Lifetime): void {
    this.running.delete(lifetime);
    if (this.running.size === 0) for (const event of DEPLOY_EVENTS) this.runtime.off(event, this.stopAll);
  }
}

async function stream(
  response: ServerResponse,
  signal: AbortSignal,
  work: (send: SendEvent) => Promise<void>,
): Promise<void> {
  response.writeHead(200, {
    'Content-Type': 'application/x-ndjson; charset=utf-8',
    'Cache-Control': 'no-store, no-transform',
    'X-Accel-Buffering': 'no',
    'X-Content-Type-Options': 'nosniff',
  });
  response.flushHeaders();
  const write = (text: string): void => {
    if (!response.destroyed && !response.writableEnded) response.write(`${text}\n`);
  };
  const send: SendEvent = (event) => write(JSON.stringify(event));
  const heartbeat = setInterval(() => write(''), HEARTBEAT);
  try {
    await work(send);
    send({ event: 'done' });
  } catch (error) {
    // The end of a request closes its bus, and the work may have heard of that first.
    send({ event: 'failed', error: messageOf(signal.aborted ? signal.reason : error) });
  } finally {
    clearInterval(heartbeat);
    response.end();
  }
}
