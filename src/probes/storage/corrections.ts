import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { WqError } from '../../common/errors';
import type { Key, StoredCorrection } from './formats';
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

/** The corrections of one probe that cannot keep its own. */
export class Corrections {
  private known?: Map<string, StoredCorrection>;

  constructor(
    private readonly store: Store,
    private readonly key: Key,
  ) {}

  get correctsAnything(): boolean {
    return [...this.all().values()].some(corrects);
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

  /** One that may be meant for this value: it fits, or no value `inUse` has it and it has this one's register or name. */
  nearest(calibration: CalibrationSpec, inUse: () => readonly CalibrationSpec[]): NamedCorrection | undefined {
    const { quantity, origin } = calibration;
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
    all.set(quantity, { k, b, unit: ownUnit, ...origin });
    // The file may be replaced even if the write then fails.
    this.reload();
    this.store.write('corrections', this.key, { corrections: Object.fromEntries(all) });
  }

  reload(): void {
    this.known = undefined;
  }

  private fitting(calibration: CalibrationSpec): StoredCorrection | undefined {
    const correction = this.all().get(calibration.quantity);
    return correction && fits(correction, calibration) ? correction : undefined;
  }

  private all(): ReadonlyMap<string, StoredCorrection> {
    return (this.known ??= new Map(Object.entries(this.store.read('corrections', this.key)?.corrections ?? {})));
  }
}
