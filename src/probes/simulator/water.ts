import { now } from '../../common/time';

/** True values by payload name: °C, mS/cm, %, NTU, mV, mg/L, µg/L, cells/mL, bar, m. */
export type Water = Record<string, number>;

/** Each value's mean, how far it swings, and in how many seconds. */
export type Tank = Readonly<Record<string, readonly [mean: number, swing: number, period: number]>>;

export const FISH_TANK: Tank = {
  temperature: [17.5, 0.8, 3600],
  conductivity: [0.702, 0.015, 5400],
  salinity: [0.34, 0.008, 5400],
  saturation: [92, 4, 2400],
  ph: [7.4, 0.08, 4200],
  orp: [245, 10, 4800],
  turbidity: [3.2, 0.5, 3000],
  oxygen: [8.8, 0.4, 2400],
  chlorophyll: [12, 1.5, 6000],
  algae: [4200, 400, 6000],
  cod: [18, 2, 3900],
  ammoniumNitrogen: [0.42, 0.07, 4500],
  ammonium: [0.54, 0.09, 4500],
  potassium: [5.5, 0.2, 5400],
  pressure: [0.147, 0.004, 1800],
  depth: [1.5, 0.04, 1800],
};

/** Something that moves a tank's values away from the usual ones, such as a dosing pump. */
export interface Influence {
  shiftOf(name: string): number;
}

/** What one probe stands in: the tank, or a solution. After a move its sensing part follows with a lag. */
export class Immersion {
  influences: Iterable<Influence> = [];
  private solution: Water = {};
  private lag: Water = {};
  private readonly createdAt = now();
  private movedAt = now();

  constructor(
    private readonly timeConstant: number,
    private readonly tank: Tank = FISH_TANK,
  ) {}

  /** Values that `solution` does not name stay as they are; without it, the probe is back in the tank. */
  move(solution?: Water, atOnce = false): void {
    const felt = (atOnce ? [] : Object.keys(this.tank)).map((name) => [name, this.felt(name)] as const);
    this.solution = solution ? { ...this.solution, ...solution } : {};
    this.lag = Object.fromEntries(felt.map(([name, value]) => [name, value - this.truth(name)]));
    this.movedAt = now();
  }

  get isInTank(): boolean {
    return Object.keys(this.solution).length === 0;
  }

  truth(name: string): number {
    const [mean, swing, period] = this.tank[name];
    const angle = (2 * Math.PI * (now() - this.createdAt)) / (1000 * period);
    let value = mean + swing * (0.9 * Math.sin(angle) + 0.1 * Math.sin(7 * angle));
    for (const influence of this.influences) value += influence.shiftOf(name);
    return this.solution[name] ?? value;
  }

  felt(name: string): number {
    const remaining = Math.exp((this.movedAt - now()) / (1000 * this.timeConstant));
    // The lag ends, so that a probe in air comes to exactly 0.
    return this.truth(name) + (remaining < 1e-6 ? 0 : (this.lag[name] ?? 0) * remaining);
  }
}

/** An ideal glass electrode's millivolts at 25 °C. */
export function electrodePotential(ph: number): number {
  return (7 - ph) * 59.16;
}
