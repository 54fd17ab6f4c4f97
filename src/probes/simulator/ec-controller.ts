import { practicalSalinity, resistivity, totalDissolvedSolids } from '../../common/water/conductivity';
import { type QuantityName, unitFactor } from '../../common/quantities';
import { type TwinReply, ILLEGAL_ADDRESS, readAnswer, SimulatedProbe, type Variant } from './probe';
import type { Water } from './water';

/** What the display can show, from mS/cm. */
const DISPLAYS: Record<string, { unit: string; of(conductivity: number): number }> = {
  conductivity: { unit: 'mS/cm', of: (conductivity) => conductivity },
  tds: { unit: 'mg/L', of: (conductivity) => totalDissolvedSolids(conductivity, 0.64) },
  salinity: { unit: 'ppt', of: practicalSalinity },
  resistivity: { unit: 'Ω·cm', of: resistivity },
};

export class EcController extends SimulatedProbe {
  readonly type = 'ec-controller';
  private readonly measures = this.variant.measures ?? 'conductivity';
  private readonly unit = this.variant.unit ?? 'µS/cm';

  constructor(address: number, variant: Variant) {
    super(address, variant, 1.5);
  }

  water(): Water {
    return { ...this.truths('temperature'), [this.measures]: this.shown(this.immersion.truth('conductivity')) };
  }

  override dip({ [this.measures]: shown, ...rest }: Water, atOnce = false): void {
    super.dip(shown === undefined ? rest : { ...rest, conductivity: this.conductivityShowing(shown) }, atOnce);
  }

  answer(functionCode: number, register: number, quantity: number): TwinReply {
    // It ignores what it does not know, so only a thorough scan finds it.
    if (functionCode !== 4) return undefined;
    if (quantity === 0 || register + quantity > 8) return ILLEGAL_ADDRESS;
    const temperature = this.temperature();
    const conductivity = this.immersion.felt('conductivity');
    const values = [
      temperature,
      this.sense(this.measures, 0.0003, 0, this.shown(conductivity)),
      1000 + 3.85 * temperature,
      100 * conductivity,
    ];
    const data = Buffer.alloc(16);
    // Little-endian with each word's bytes swapped is big-endian with the words swapped.
    values.forEach((value, index) => data.writeFloatLE(value, 4 * index));
    return readAnswer(4, data.swap16().subarray(2 * register, 2 * (register + quantity)));
  }

  private shown(conductivity: number): number {
    const display = DISPLAYS[this.measures];
    return display.of(conductivity) * unitFactor(this.measures as QuantityName, display.unit, this.unit);
  }

  /** Every display rises or falls steadily with conductivity, so halving the range inverts any of them. */
  private conductivityShowing(shown: number): number {
    const rises = this.shown(2) > this.shown(1);
    if (rises && shown <= 0) return 0;
    let [low, high] = [0, 1e4];
    for (let step = 0; step < 80; step++) {
      const middle = (low + high) / 2;
      if (this.shown(middle) < shown === rises) low = middle;
      else high = middle;
    }
    return high;
  }
}
