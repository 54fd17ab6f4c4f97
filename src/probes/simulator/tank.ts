import { now } from '../../common/time';
import type { Influence } from './water';

export type Load = 'aerator' | 'acid' | 'base';

interface Response {
  /** How far the water moves from its usual value, at first, with the load off, and with it on. */
  shift: { first: number; off: number; on: number };
  /** In seconds. Real tanks take hours, which nobody would wait for. */
  timeConstant: number;
  /** What a shift of 1 is in each quantity. */
  quantities: Partial<Record<string, number>>;
}

const MIXING_TIME = 6;
const LONGEST_STEP = 1000;

const RESPONSES: Record<Load, Response> = {
  aerator: { shift: { first: -22, off: -65, on: 2 }, timeConstant: 100, quantities: { saturation: 1, oxygen: 0.095 } },
  acid: { shift: { first: 0.2, off: 1, on: -3 }, timeConstant: 400, quantities: { ph: 1 } },
  base: { shift: { first: -0.6, off: -1.4, on: 2.6 }, timeConstant: 400, quantities: { ph: 1 } },
};

/** Water that drifts away while a load is off, and is brought back while it runs. The probe feels that with a lag. */
export class ControlledTank implements Influence {
  private readonly response: Response;
  private atLoad: number;
  private atProbe: number;
  private updatedAt = now();
  private lastRunTime: number;

  /** `runTime` gives a count of the milliseconds for which the load has run. */
  constructor(
    load: Load,
    private readonly runTime: () => number,
  ) {
    this.response = RESPONSES[load];
    this.atLoad = this.atProbe = this.response.shift.first;
    this.lastRunTime = runTime();
  }

  shiftOf(name: string): number {
    const factor = this.response.quantities[name];
    if (factor === undefined) return 0;
    this.update();
    return factor * this.atProbe;
  }

  private update(): void {
    const { shift, timeConstant } = this.response;
    const [time, runTime] = [now(), this.runTime()];
    const elapsed = time - this.updatedAt;
    if (elapsed <= 0) return;
    const share = Math.min(Math.max((runTime - this.lastRunTime) / elapsed, 0), 1);
    const target = shift.off + share * (shift.on - shift.off);
    const steps = Math.min(Math.ceil(elapsed / LONGEST_STEP), 100);
    const seconds = elapsed / steps / 1000;
    for (let step = 0; step < steps; step++) {
      this.atLoad += (target - this.atLoad) * (1 - Math.exp(-seconds / timeConstant));
      this.atProbe += (this.atLoad - this.atProbe) * (1 - Math.exp(-seconds / MIXING_TIME));
    }
    [this.updatedAt, this.lastRunTime] = [time, runTime];
  }
}
