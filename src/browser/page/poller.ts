import { type Api, asProblem, TIMEOUTS, type Problem } from './api';

const ALLOWED_DELAY = 4000;

/** The monotonic clock may stand still while a phone sleeps, and the other one may be set back. */
class Moment {
  private readonly monotonic = performance.now();
  private readonly wall = Date.now();

  get elapsed(): number {
    return Math.max(performance.now() - this.monotonic, Date.now() - this.wall);
  }
}

/** The answer of one route, asked for again and again. */
export class Poller<T> {
  data?: T;
  /** Why the last request failed, if it did. */
  problem?: Problem;
  private askedAt?: Moment;
  /** When the request that gave `data` was sent. */
  private dataAt?: Moment;
  private isAsking = false;
  private isInterrupted = false;
  private requests = 0;

  /** With `every` at Infinity it is asked once, and then at each `refresh`. */
  constructor(
    private readonly api: Api,
    private path: string,
    public every: number,
  ) {}

  /** Milliseconds to add to an age in `data`. */
  get elapsed(): number {
    return this.dataAt?.elapsed ?? 0;
  }

  /** Whether `data` may be shown as the present. */
  get isLive(): boolean {
    return this.data !== undefined && !this.problem && !this.isInterrupted && this.elapsed < this.every + ALLOWED_DELAY;
  }

  get isDue(): boolean {
    // The page's timer may ring a little early.
    return !this.isAsking && (this.askedAt?.elapsed ?? Infinity) >= this.every - 200;
  }

  /** Drops what came from another path. */
  follow(path: string): void {
    if (path === this.path) return;
    this.path = path;
    this.data = this.problem = undefined;
    this.abandonRequest();
  }

  /** The page is out of sight: what it has will be old when it returns. */
  interrupt(): void {
    this.isInterrupted = true;
    this.abandonRequest();
  }

  async refresh(): Promise<void> {
    const request = ++this.requests;
    const askedAt = (this.askedAt = new Moment());
    this.isAsking = true;
    const outcome = await this.api.get<T>(this.path, this.every === Infinity ? TIMEOUTS.command : TIMEOUTS.poll).then(
      (data) => ({ data, dataAt: askedAt, problem: undefined, isInterrupted: false }),
      (error: unknown) => ({ problem: asProblem(error) }),
    );
    if (request === this.requests) Object.assign(this, outcome, { isAsking: false });
  }

  private abandonRequest(): void {
    [this.askedAt, this.isAsking] = [undefined, false];
    this.requests++;
  }
}
