import { quote } from '../../common/errors';
import { canonical } from '../../common/fields';
import { DuplicateNameDetector } from './duplicate-name';
import { Freshness } from './freshness';
import type { ReceivedReading } from './received-reading';

const PAUSING_FLAGS = ['held', 'calibrating', 'wiping'];
const JUST_TAKEN_WITHIN = 2000;

export interface FilterSettings {
  quantity: string;
  unit?: string;
  topic?: string;
  /** Seconds. */
  silentAfter: number;
}

/** What a reading says about one quantity. */
export type Observation =
  | { kind: 'value'; value: number }
  | {
      /**
       * `pause`: the probe is held, calibrating or wiping. `unusable`: a live reading without a good value.
       * `stale`: it says nothing about the present. `fault`: a wrong unit or a second probe, which waiting cannot cure.
       */
      kind: 'pause' | 'unusable' | 'stale' | 'fault';
      why: string;
    };

/** Decides which readings give a live, good value of one quantity from one probe. */
export class ReadingFilter {
  /** The topic of the readings. */
  topic?: string;
  /** The unit that values must have. Unless it is set, that of the first good value. */
  unit?: string;
  private source?: string;
  private mixUp?: string;
  /** The timestamp of the last live reading. */
  private newest?: number;
  private duplicates: DuplicateNameDetector;
  private readonly freshness: Freshness;

  constructor(
    private readonly settings: FilterSettings,
    saved: { topic?: string; unit?: string },
  ) {
    this.topic = settings.topic ?? saved.topic;
    this.unit = settings.unit ?? saved.unit;
    this.freshness = new Freshness(settings.silentAfter);
    this.duplicates = new DuplicateNameDetector(settings.silentAfter);
  }

  /** Undefined for a reading of another topic. */
  observe(reading: ReceivedReading): Observation | undefined {
    const { topic } = this.settings;
    if (topic !== undefined && topic !== reading.topic.trim() && topic !== reading.probe.trim()) return undefined;
    const objection = this.freshness.objection(reading);
    if (objection) return { kind: 'stale', why: `the last reading ${objection}` };
    // This fault lasts: if one of two probes fell silent, the other would pass for it.
    this.mixUp ??= this.findMixUp(reading);
    if (this.mixUp) return { kind: 'fault', why: this.mixUp };
    if (this.isOvertaken(reading)) {
      return { kind: 'stale', why: 'the last reading was older than the one before it' };
    }
    this.newest = reading.timestamp;
    return this.classify(reading);
  }

  /** After a deploy, which may have changed the wires or a probe's name. */
  forgetSource(): void {
    this.source = this.mixUp = this.newest = undefined;
    this.duplicates = new DuplicateNameDetector(this.settings.silentAfter);
  }

  /** A resent reading can arrive after a newer one. After a clock was set back, live readings look the same. */
  private isOvertaken({ timestamp = NaN, flags }: ReceivedReading): boolean {
    const stepBack = (this.newest ?? NaN) - timestamp;
    const isJustTaken = Math.abs(Date.now() - timestamp) <= JUST_TAKEN_WITHIN;
    const isPause = PAUSING_FLAGS.some((flag) => flags.includes(flag));
    return stepBack > 0 && stepBack < 1000 * this.settings.silentAfter && !isJustTaken && !isPause;
  }

  private findMixUp(reading: ReceivedReading): string | undefined {
    const { station, probe, topic } = reading;
    const source = station === undefined ? probe : `${station}/${probe}`;
    this.source ??= source;
    if (source !== this.source) {
      return `readings come with two topics, ${quote(this.source)} and ${quote(source)}: set this node's topic, or wire only one probe to it`;
    }
    this.topic = topic || undefined;
    if (!this.duplicates.isDuplicate(reading)) return undefined;
    return `two probes have the topic ${quote(source)}: give each a name of its own`;
  }

  private classify({ values, strays, units, quality, flags }: ReceivedReading): Observation {
    const { quantity } = this.settings;
    const pausing = PAUSING_FLAGS.filter((flag) => flags.includes(flag));
    if (pausing.length > 0) return { kind: 'pause', why: `the probe is ${pausing.join(' and ')}` };
    if (quality !== 'good') return unusable(`was ${quality}${flags.length > 0 ? ` (${flags.join(', ')})` : ''}`);
    if (strays.has(quantity)) {
      return unusable(`had ${quote(strays.get(quantity))} for ${quantity}, which is not a number`);
    }
    const value = values.get(quantity);
    if (value === undefined) {
      return unusable(`had no ${quantity}${values.size > 0 ? `, only ${[...values.keys()].join(', ')}` : ''}`);
    }
    const unit = units.get(quantity);
    this.unit ??= unit;
    if (unit === undefined || canonical(unit) === canonical(this.unit ?? unit)) return { kind: 'value', value };
    const why = `${quantity} comes in ${unit}, but the limits are in ${this.unit}: change this node's limits and unit`;
    return { kind: 'fault', why };
  }
}

function unusable(what: string): Observation {
  return { kind: 'unusable', why: `the last reading ${what}` };
}
