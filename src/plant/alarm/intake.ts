import { Freshness } from '../incoming/freshness';
import { Namesakes } from '../incoming/namesakes';
import type { ReceivedReading } from '../incoming/received-reading';
import { quote } from '../../common/errors';
import { canonical } from '../../common/fields';
import type { Memory } from './memory';
import type { AlarmSettings } from './settings';

const PAUSING_FLAGS = ['held', 'calibrating', 'wiping'];

/** What a reading means to an alarm. All but a value say why, in words. */
export type Observation =
  | { kind: 'value'; value: number }
  | {
      /** `unusable` is a live reading without a good value; `stale` says nothing about the present. */
      kind: 'pause' | 'unusable' | 'stale' | 'fault';
      why: string;
    };

/** Decides which readings an alarm may believe. */
export class Intake {
  /** Of the readings that are watched. */
  topic?: string;
  /** Of the limits. Unless it is set, that of the first good value. */
  unit?: string;
  private source?: string;
  private mixUp?: string;
  private namesakes: Namesakes;
  private readonly freshness: Freshness;

  constructor(
    private readonly settings: AlarmSettings,
    memory: Memory,
  ) {
    this.topic = settings.topic ?? memory.topic;
    this.unit = settings.unit ?? memory.unit;
    this.freshness = new Freshness(settings.silentAfter);
    this.namesakes = new Namesakes(settings.silentAfter);
  }

  /** Undefined for a reading of another topic. */
  observe(reading: ReceivedReading): Observation | undefined {
    const { topic } = this.settings;
    if (topic !== undefined && topic !== reading.topic.trim() && topic !== reading.probe.trim()) return undefined;
    const objection = this.freshness.objection(reading);
    if (objection) return { kind: 'stale', why: `the last reading ${objection}` };
    // This fault lasts: if one of two probes fell silent, the other would pass for it.
    this.mixUp ??= this.findMixUp(reading);
    return this.mixUp ? { kind: 'fault', why: this.mixUp } : this.judge(reading);
  }

  /** After a deploy, which may have changed the wires or a probe's name. */
  forgetSource(): void {
    this.source = this.mixUp = undefined;
    this.namesakes = new Namesakes(this.settings.silentAfter);
  }

  private findMixUp(reading: ReceivedReading): string | undefined {
    const { station, probe, topic } = reading;
    const source = station === undefined ? probe : `${station}/${probe}`;
    this.source ??= source;
    if (source !== this.source) {
      return `readings come with two topics, ${quote(this.source)} and ${quote(source)}: set the alarm's topic, or wire one probe to it`;
    }
    this.topic = topic || undefined;
    if (!this.namesakes.areTakingTurns(reading)) return undefined;
    return `two probes have the topic ${quote(source)}: give each a name of its own`;
  }

  private judge({ values, strays, units, quality, flags }: ReceivedReading): Observation {
    const { quantity } = this.settings;
    const pausing = PAUSING_FLAGS.filter((flag) => flags.includes(flag));
    if (pausing.length > 0) return { kind: 'pause', why: `the probe is ${pausing.join(' and ')}` };
    if (quality !== 'good') return unusable(`was ${quality}${flags.length > 0 ? ` (${flags.join(', ')})` : ''}`);
    if (strays.has(quantity)) return unusable(`had ${quote(strays.get(quantity))} for ${quantity}, which is no number`);
    const value = values.get(quantity);
    if (value === undefined) {
      return unusable(`had no ${quantity}${values.size > 0 ? `, only ${[...values.keys()].join(', ')}` : ''}`);
    }
    const unit = units.get(quantity);
    this.unit ??= unit;
    if (unit === undefined || canonical(unit) === canonical(this.unit ?? unit)) return { kind: 'value', value };
    const why = `${quantity} comes in ${unit}, but the limits are in ${this.unit}: set the alarm's limits and unit`;
    return { kind: 'fault', why };
  }
}

function unusable(what: string): Observation {
  return { kind: 'unusable', why: `the last reading ${what}` };
}
