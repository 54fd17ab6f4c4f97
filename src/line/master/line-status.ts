import type { WqError } from '../../common/errors';
import { busDown, SILENT_GATEWAY } from './failures';
import type { Health } from './health';
import { SilenceWatch } from './silence-watch';

/** Whether the line is up, as users are told: each change once. */
export class LineStatus {
  readonly silence: SilenceWatch;
  disconnects = 0;
  /** Why there is no connection. Undefined while there is one, or one is being opened without a fault. */
  lossCause?: string;
  /** Null for up; undefined before the first report. */
  private reported?: string | null;

  constructor(
    private readonly healths: ReadonlyMap<number, Health>,
    private readonly changed: (error: WqError | undefined) => void,
  ) {
    this.silence = new SilenceWatch(healths);
  }

  get isUp(): boolean {
    return this.reported === null;
  }

  /** Set while the line is down. */
  get error(): WqError | undefined {
    const { cause } = this;
    return cause === undefined ? undefined : busDown(cause);
  }

  connected(): void {
    this.lossCause = undefined;
    if (!this.isUp && !this.silence.isSilent) this.startAfresh();
  }

  /** Call report() once the waiting requests have been failed. */
  lost(cause: string): void {
    this.lossCause = cause;
    this.silence.heard();
    // Whatever cut the line may have cut the probes' power too.
    for (const health of this.healths.values()) health.noteOutage();
  }

  heard(): void {
    const wasSilent = this.silence.isSilent;
    this.silence.heard();
    if (wasSilent) this.startAfresh();
  }

  heardNothing(address: number, sentAt: number): void {
    this.silence.heardNothing(address, sentAt);
    this.report();
  }

  report(): void {
    const cause = this.cause ?? null;
    if (cause === this.reported) return;
    if (this.isUp) this.disconnects++;
    this.reported = cause;
    this.changed(this.error);
  }

  private get cause(): string | undefined {
    return this.lossCause ?? (this.silence.isSilent ? SILENT_GATEWAY : undefined);
  }

  private startAfresh(): void {
    for (const health of this.healths.values()) health.forgive();
    this.report();
  }
}
