import type { CalibrationSpec, GainAndOffset } from '../devices/device';
import { WqError } from '../support/errors';
import { isRecord } from '../support/fields';
import { type Document, readDocument, writeDocument } from './files';
import type { Store } from './store';

type ByQuantity = Partial<Record<string, GainAndOffset & { unit: string }>>;

function isWhole(document: Document): document is { corrections: ByQuantity } {
  const isCorrection = (entry: unknown): boolean =>
    isRecord(entry) &&
    Number.isFinite(entry.k) &&
    entry.k !== 0 &&
    Number.isFinite(entry.b) &&
    typeof entry.unit === 'string';
  return isRecord(document.corrections) && Object.values(document.corrections).every(isCorrection);
}

/** The corrections of one probe that cannot keep its own. */
export class Corrections {
  private known?: ByQuantity;

  constructor(
    private readonly store: Store,
    private readonly key: readonly string[],
  ) {}

  stored({ quantity }: CalibrationSpec): GainAndOffset {
    const { k, b } = this.all()[quantity] ?? { k: 1, b: 0 };
    return { k, b };
  }

  /** Undefined if there is nothing to correct. */
  toApply({ quantity, ownUnit }: CalibrationSpec): GainAndOffset | undefined {
    const entry = this.all()[quantity];
    if (!entry || (entry.k === 1 && entry.b === 0)) return undefined;
    if (entry.b !== 0 && entry.unit !== ownUnit) {
      throw new WqError(
        'BAD_CONFIG',
        `its stored offset is in ${entry.unit}, but the unit is now ${ownUnit}. Set the unit back, or send resetCalibration.`,
      );
    }
    return { k: entry.k, b: entry.b };
  }

  save({ quantity, ownUnit }: CalibrationSpec, { k, b }: GainAndOffset): void {
    this.reload();
    const corrections = { ...this.all(), [quantity]: { k, b, unit: ownUnit } };
    // The file may be replaced even if the write then fails.
    this.reload();
    writeDocument(this.store.path('corrections', this.key), { probe: this.key, corrections });
  }

  reload(): void {
    this.known = undefined;
  }

  private all(): ByQuantity {
    if (!this.store.hasDirectory) return {};
    return (this.known ??= readDocument(this.store.path('corrections', this.key), isWhole)?.corrections ?? {});
  }
}
