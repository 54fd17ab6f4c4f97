import { now } from '../../common/time';
import { type Observation, ReadingFilter } from './reading-filter';
import type { ReceivedReading } from './received-reading';
import { SilenceTimer, type SilenceSettings } from './silence';
import type { SavedMonitor } from './saved-monitor';

/**
 * Follows one quantity of one probe, for any node that acts on it: which readings give a live, good value, when the
 * probe is paused, and when it has been silent for too long. It sets no timer: look again at `deadline`.
 */
export class ValueMonitor {
  /** The seconds between the probe's readings, if its node is known. */
  interval?: number;
  /** The last live reading came from a simulated probe. */
  isSimulated = false;
  private readonly filter: ReadingFilter;
  private readonly silence: SilenceTimer;
  private isConfirmed: boolean;
  private lastReadingAt?: number;
  /** The seconds between the last three live readings. */
  private gaps = [0, 0];

  constructor(
    private readonly settings: SilenceSettings,
    saved: SavedMonitor = {},
  ) {
    this.filter = new ReadingFilter(settings, saved);
    this.silence = new SilenceTimer(settings, saved);
    this.isConfirmed = saved.isConfirmed ?? false;
  }

  get topic(): string | undefined {
    return this.filter.topic;
  }

  get unit(): string | undefined {
    return this.filter.unit;
  }

  /** When the lack of a good value becomes a fault, on the monotonic clock. */
  get deadline(): number {
    return this.silence.deadline;
  }

  /** Why that deadline has passed, if it has. */
  get silenceFault(): string | undefined {
    if (now() < this.deadline) return undefined;
    return [this.silence.reason, this.intervalWarning].filter(Boolean).join(': ');
  }

  /** Says so if readings are too far apart for `silentAfter`. */
  get intervalWarning(): string | undefined {
    const { silentAfter } = this.settings;
    const seconds = this.interval ?? Math.min(...this.gaps);
    if (seconds < silentAfter) return undefined;
    const rounded = Number(seconds.toPrecision(3));
    const fact = this.interval
      ? `the probe's interval is ${seconds} s`
      : `readings come at an interval of ${rounded} s`;
    return `${fact}, but silentAfter is only ${silentAfter} s. Set silentAfter to ${Math.ceil(3 * (this.interval ?? rounded))} s or more`;
  }

  /** Undefined for a reading of another topic. */
  receive(reading: ReceivedReading): Observation | undefined {
    const observation = this.filter.observe(reading);
    if (!observation) return undefined;
    if (observation.kind === 'value') this.silence.heardValue();
    else if (observation.kind === 'pause') this.silence.heardPause(observation.why);
    else if (observation.kind === 'stale') this.silence.note(observation.why);
    else this.silence.heardUnusable(observation.why);

    this.isConfirmed ||= observation.kind === 'value' || observation.kind === 'pause';
    if (observation.kind !== 'stale') {
      this.isSimulated = reading.sensor.simulated;
      this.gaps = [this.gaps[1], (now() - (this.lastReadingAt ?? now())) / 1000];
      this.lastReadingAt = now();
    }
    return observation;
  }

  /** Takes what came in place of a reading as the reason for a fault, should one follow. */
  note(why: string): void {
    this.silence.note(why);
  }

  /** After a deploy, which may have changed the wires, or a probe's name or interval. */
  forgetSource(): void {
    this.filter.forgetSource();
    this.interval = undefined;
    this.gaps = [0, 0];
  }

  save(): SavedMonitor {
    return { topic: this.topic, unit: this.unit, isConfirmed: this.isConfirmed, ...this.silence.save() };
  }
}
