import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { WqError } from '../../common/errors';
import type { RosterEntry, StoredCorrection } from './formats';
import type { Store } from './store';

export interface NamedCorrection extends StoredCorrection {
  quantity: string;
}

export function corrects({ k, b }: GainAndOffset): boolean {
  return k !== 1 || b !== 0;
}

/** Whether it was made for this very value, as the profile reads and scales it now. */
function fits({ source, scaling, unit }: StoredCorrection, { origin, ownUnit }: CalibrationSpec): boolean {
  return !origin || (source === origin.source && scaling === origin.scaling && unit === ownUnit);
}

function isInUse(quantity: string, correction: StoredCorrection, inUse: readonly CalibrationSpec[]): boolean {
  return inUse.some((calibration) => calibration.quantity === quantity && fits(correction, calibration));
}

export function requireSameUnit({ b, unit }: StoredCorrection, { ownUnit, origin }: CalibrationSpec): void {
  if (b === 0 || unit === ownUnit || origin) return;
  throw new WqError(
    'BAD_CONFIG',
    `its stored offset is in ${unit}, but the unit is now ${ownUnit}. Set the unit back, or send resetCalibration.`,
  );
}

/** Whether `one` differs from `other`, which is missing or not known to be as recent. */
export function supersedes(one: StoredCorrection, other: StoredCorrection | undefined): boolean {
  if (!other) return corrects(one);
  if (other.k === one.k && other.b === one.b) return false;
  return other.saved === undefined || other.saved < (one.saved ?? 0);
}

/** The corrections of one probe that cannot keep its own. */
export class Corrections {
  private known?: Map<string, StoredCorrection>;
  /** By quantity, the latest corrections that the file does not have. They are offered, and never applied. */
  private lost = new Map<string, StoredCorrection>();

  constructor(
    private readonly store: Store,
    private readonly entry: RosterEntry,
  ) {}

  get correctsAnything(): boolean {
    return [...this.all().values()].some(corrects) || this.lost.size > 0;
  }

  /** Whether one was stored for this value, if only to say that it needs none. */
  has(calibration: CalibrationSpec): boolean {
    return this.fitting(calibration) !== undefined;
  }

  stored(calibration: CalibrationSpec): GainAndOffset {
    const { k, b } = this.fitting(calibration) ?? { k: 1, b: 0 };
    return { k, b };
  }

  /** Undefined if there is nothing to correct. */
  toApply(calibration: CalibrationSpec): GainAndOffset | undefined {
    const correction = this.fitting(calibration);
    if (!correction || !corrects(correction)) return undefined;
    requireSameUnit(correction, calibration);
    return { k: correction.k, b: correction.b };
  }

  /** The latest correction of this value, if its file is missing or older. */
  lostFor({ quantity }: CalibrationSpec): StoredCorrection | undefined {
    this.all();
    return this.lost.get(quantity);
  }

  /** One that may be meant for this value: it fits, or no value `inUse` has it and it has this one's register or name. */
  nearest(calibration: CalibrationSpec, inUse: () => readonly CalibrationSpec[]): NamedCorrection | undefined {
    const { quantity, origin } = calibration;
    const lost = this.lostFor(calibration);
    if (lost) return { ...lost, quantity };
    if (this.all().size === 0) return undefined;
    const named = [...this.all()].map(([name, each]) => ({ ...each, quantity: name }));
    const sameName = named.filter((each) => each.quantity === quantity);
    if (this.has(calibration)) return sameName.find(corrects);
    const sameSource = named.filter(({ source }) => origin && source === origin.source);
    return [...sameSource, ...sameName].find((each) => corrects(each) && !isInUse(each.quantity, each, inUse()));
  }

  save(calibration: CalibrationSpec, { k, b }: GainAndOffset, inUse: readonly CalibrationSpec[]): void {
    const { quantity, ownUnit, origin } = calibration;
    this.reload();
    const all = new Map(this.all());
    const displaced = all.get(quantity);
    // Two values of a profile may have exchanged their names, and the other's correction is yet to be claimed.
    if (origin && displaced?.source !== undefined && displaced.source !== origin.source && corrects(displaced)) {
      all.set(`${quantity} (${displaced.source})`, displaced);
    }
    // One under an earlier name is out of date from now on, and must not come back with that name.
    for (const [name, earlier] of all) {
      if (origin && earlier.source === origin.source && !isInUse(name, earlier, inUse)) all.delete(name);
    }
    const saved = Math.max(Date.now(), (this.entry.corrections?.[quantity]?.saved ?? 0) + 1);
    all.set(quantity, { k, b, unit: ownUnit, ...origin, saved });
    // The file may be replaced even if the write then fails.
    this.reload();
    this.store.write('corrections', this.entry.keys[0], { corrections: Object.fromEntries(all) });
    this.entry.corrections = Object.fromEntries([...this.lost, ...all]);
  }

  reload(): void {
    this.known = undefined;
  }

  fitting(calibration: CalibrationSpec): StoredCorrection | undefined {
    const correction = this.all().get(calibration.quantity);
    return correction && fits(correction, calibration) ? correction : undefined;
  }

  private all(): ReadonlyMap<string, StoredCorrection> {
    if (this.known) return this.known;
    const { entry } = this;
    const found = new Map(Object.entries(this.store.read('corrections', entry.keys[0])?.corrections ?? {}));
    this.lost = new Map(
      Object.entries(entry.corrections ?? {}).filter(([name, each]) => supersedes(each, found.get(name))),
    );
    for (const name of this.lost.keys()) found.delete(name);
    if (found.size > 0) entry.corrections = Object.fromEntries([...found, ...this.lost]);
    // The right file may come back at any moment.
    if (this.lost.size === 0) this.known = found;
    return found;
  }
}
