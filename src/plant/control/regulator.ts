import { now } from '../../common/time';
import { describeValue } from '../incoming/describe-value';
import { type ControlSettings, startPoint } from './settings';

/** Says when the last good value calls for the output to run. It knows nothing of faults, limits or modes. */
export class Regulator {
  /** For switching: the value has been a band short of the setpoint, and has not reached it since. */
  isDemanding = false;
  /** When the next pulse may begin. */
  periodEnd = -Infinity;
  private pulseEnd = -Infinity;
  /** For pulses: from 0 at the setpoint to 1 at a band short of it. */
  private share = 0;
  private value?: number;

  constructor(private readonly settings: ControlSettings) {}

  get isAtSetpoint(): boolean {
    return this.value !== undefined && this.shortOf(this.settings.setpoint) <= 0;
  }

  /** The value calls for running, now or in the next pulse. */
  get hasWork(): boolean {
    return this.settings.method === 'pulse' ? this.share > 0 : this.isDemanding;
  }

  /** When `wantsToRun` may change without a new value. */
  get changesAt(): number[] {
    return this.share > 0 ? [this.pulseEnd, this.periodEnd] : [];
  }

  receive(value: number): void {
    const { method, setpoint, band } = this.settings;
    this.value = value;
    if (method === 'switch') {
      this.isDemanding = !this.isAtSetpoint && (this.isDemanding || this.shortOf(startPoint(this.settings)) >= 0);
      return;
    }
    this.share = Math.min(Math.max(this.shortOf(setpoint) / band, 0), 1);
    if (this.share === 0) this.pulseEnd = -Infinity;
  }

  /** With `mayStart`, this begins a pulse that is due. Its length is fixed then, but it ends early at the setpoint. */
  wantsToRun(mayStart: boolean): boolean {
    if (this.settings.method === 'switch') return this.isDemanding && mayStart;
    const time = now();
    if (mayStart && this.share > 0 && time >= this.periodEnd) {
      const period = 1000 * this.settings.period;
      this.periodEnd = time + period;
      this.pulseEnd = time + Math.round(this.share * period);
    }
    return mayStart && time < this.pulseEnd;
  }

  describe(unit: string | undefined): string {
    const { quantity, action, setpoint, method, period } = this.settings;
    const stands = describeValue(quantity, this.value ?? NaN, unit, [setpoint, startPoint(this.settings)]);
    if (method === 'pulse' && this.hasWork) {
      return `${stands}, so it runs for ${Math.round(100 * this.share)} % of every ${period} s`;
    }
    if (this.hasWork)
      return `${stands}, and it runs until that is ${action === 'raise' ? 'up' : 'down'} to ${setpoint}`;
    if (method === 'pulse') return `${stands}, which has reached the setpoint ${setpoint}`;
    return `${stands}, and it starts at ${startPoint(this.settings)}`;
  }

  private shortOf(point: number): number {
    return (this.settings.action === 'raise' ? 1 : -1) * (point - (this.value ?? NaN));
  }
}
