import { canonical } from '../../common/fields';
import { now } from '../../common/time';
import { ReadingFilter } from '../incoming/reading-filter';
import type { ReceivedReading } from '../incoming/received-reading';
import { SLOT_STATUS } from './layout';
import type { SlotSettings } from './settings';

/** Either a good value, or the reason why there is none. */
export interface SlotState {
  status: number;
  value?: number;
  isSimulated?: boolean;
  why?: string;
}

/** The latest word on one quantity of one probe. */
export class Slot {
  private readonly filter: ReadingFilter;
  private latest: SlotState = { status: SLOT_STATUS.failed, why: 'no reading has come yet' };
  private heardAt?: number;
  /** Why readings since then did not count. */
  private ignored?: string;

  /** `silentAfter` is in seconds. */
  constructor(
    readonly settings: SlotSettings,
    private readonly silentAfter: number,
  ) {
    this.filter = new ReadingFilter({ ...settings, silentAfter }, {});
  }

  /** The unit that its values must have. Unless it is set, that of the first good value. */
  get unit(): string | undefined {
    return this.filter.unit;
  }

  /** Seconds since its last live reading. */
  get age(): number {
    return (now() - (this.heardAt ?? -Infinity)) / 1000;
  }

  get state(): SlotState {
    if (this.age < this.silentAfter) return this.latest;
    const silence = this.heardAt === undefined ? this.latest.why : `no reading for ${this.silentAfter} s`;
    return { status: SLOT_STATUS.failed, why: this.ignored ?? silence };
  }

  receive(reading: ReceivedReading): void {
    const observation = this.filter.observe(reading);
    if (!observation) return;
    this.ignored = observation.kind === 'stale' ? observation.why : undefined;
    if (observation.kind === 'stale') return;
    this.heardAt = now();
    if (observation.kind === 'value') this.latest = goodState(observation.value, reading);
    else if (observation.kind === 'pause') this.latest = { status: SLOT_STATUS.paused, why: observation.why };
    else {
      const isUncertain = observation.kind === 'unusable' && this.hasUncertainValue(reading);
      this.latest = { status: isUncertain ? SLOT_STATUS.uncertain : SLOT_STATUS.failed, why: observation.why };
    }
  }

  /** After a deploy, which may have changed the wires or a probe's name. */
  forgetSource(): void {
    this.filter.forgetSource();
  }

  private hasUncertainValue({ quality, values, units }: ReceivedReading): boolean {
    if (quality !== 'uncertain' || !values.has(this.settings.quantity)) return false;
    const [unit, expected] = [units.get(this.settings.quantity), this.filter.unit];
    return !unit || !expected || canonical(unit) === canonical(expected);
  }
}

function goodState(value: number, { sensor }: ReceivedReading): SlotState {
  if (!Number.isFinite(Math.fround(value)))
    return { status: SLOT_STATUS.failed, why: `${value} is too large for a float` };
  return {
    status: sensor.calibrationDue ? SLOT_STATUS.calibrationDue : SLOT_STATUS.good,
    value,
    isSimulated: sensor.simulated,
  };
}
