import { Freshness } from '../incoming/freshness';
import { DuplicateNameDetector } from '../incoming/duplicate-name';
import type { ReceivedReading } from '../incoming/received-reading';
import { quote, WqError } from '../../common/errors';
import { HomeAssistant, type Publication } from './home-assistant';
import { toLine } from './line-protocol';
import { RecentMap } from './recent-map';
import type { ExportSettings } from './settings';

/** Seconds. */
const REMEMBER_NAMES_FOR = 3600;
/** Seconds. */
const TAKING_TURNS_WITHIN = 180;

export type Exported = { line: string } | { publications: Publication[] } | { skipped: string };

/** Turns readings into the format of the settings. */
export class Exporter {
  readonly homeAssistant: HomeAssistant;
  private readonly freshness: Freshness;
  /** By station and probe; null once that name has been warned of. */
  private readonly detectors = new RecentMap<DuplicateNameDetector | null>(REMEMBER_NAMES_FOR);

  constructor(
    private readonly settings: ExportSettings,
    private readonly warn: (text: string) => void,
  ) {
    this.homeAssistant = new HomeAssistant(settings.prefix, settings.expireAfter);
    this.freshness = new Freshness(settings.expireAfter);
  }

  export(reading: ReceivedReading): Exported {
    for (const [name, value] of reading.strays) {
      // Other programs write null or NaN for a value that failed, and the reading's quality must still get through.
      if (reading.quality !== 'good' && (value == null || typeof value === 'number')) continue;
      throw new WqError('BAD_INPUT', `the value ${quote(name)} must be a finite number, not ${quote(value)}.`);
    }
    const station = reading.station ?? this.settings.station;
    if (this.settings.format === 'home-assistant') {
      // Home Assistant takes every state for the present.
      const objection = this.freshness.objection(reading);
      if (objection) return { skipped: `the reading ${objection}` };
      const publications = this.homeAssistant.publish(reading, station);
      return publications.length > 0 ? { publications } : { skipped: 'a newer reading has been sent already' };
    }
    if (reading.isRetained && reading.timestamp === undefined) return { skipped: 'a retained reading has no time' };
    const line = toLine(reading, this.settings.measurement, station);
    this.watchName(reading, station);
    return line === undefined ? { skipped: 'the reading has no values' } : { line };
  }

  private watchName(reading: ReceivedReading, station: string | undefined): void {
    const key = JSON.stringify([station, reading.probe]);
    const known = this.detectors.get(key);
    const detector = known === undefined ? new DuplicateNameDetector(TAKING_TURNS_WITHIN) : known;
    const isShared = detector?.isDuplicate(reading);
    this.detectors.set(key, isShared ? null : detector);
    if (!isShared) return;
    this.warn(`Two probes have the topic ${quote(reading.probe)}, and share one series. Give each a name of its own.`);
  }
}
