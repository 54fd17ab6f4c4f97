import { now } from '../support/time';

/** True values by payload name: °C, mS/cm, %, NTU, mV. */
export type Water = Record<string, number>;

/** A fish tank: each value's mean, how far it swings, and in how many seconds. */
const TANK: Record<string, [mean: number, swing: number, period: number]> = {
  temperature: [17.5, 0.8, 3600],
  conductivity: [0.702, 0.015, 5400],
  salinity: [0.34, 0.008, 5400],
  saturation: [92, 4, 2400],
  ph: [7.4, 0.08, 4200],
  orp: [245, 10, 4800],
  turbidity: [3.2, 0.5, 3000],
};

/** What one probe stands in: the tank, or a solution. After a move its sensing part follows with a lag. */
export class Immersion {
  private solution: Water = {};
  private lag: Water = {};
  private readonly createdAt = now();
  private movedAt = now();

  constructor(private readonly timeConstant: number) {}

  /** Values that `solution` does not name stay as they are; without it, the probe is back in the tank. */
  move(solution?: Water, atOnce = false): void {
    const felt = (atOnce ? [] : Object.keys(TANK)).map((name) => [name, this.felt(name)] as const);
    this.solution = solution ? { ...this.solution, ...solution } : {};
    this.lag = Object.fromEntries(felt.map(([name, value]) => [name, value - this.truth(name)]));
    this.movedAt = now();
  }

  get isInTank(): boolean {
    return Object.keys(this.solution).length === 0;
  }

  truth(name: string): number {
    const [mean, swing, period] = TANK[name];
    const angle = (2 * Math.PI * (now() - this.createdAt)) / (1000 * period);
    return this.solution[name] ?? mean + swing * (0.9 * Math.sin(angle) + 0.1 * Math.sin(7 * angle));
  }

  felt(name: string): number {
    const remaining = Math.exp((this.movedAt - now()) / (1000 * this.timeConstant));
    // The lag ends, so that a probe in air comes to exactly 0.
    return this.truth(name) + (remaining < 1e-6 ? 0 : (this.lag[name] ?? 0) * remaining);
  }
}
