import type { Reading } from '../../probes/sensors/reading';
import type { Sensor } from '../../probes/sensors/sensor';
import { type ErrorCode, WqError } from '../../common/errors';
import { Timer, now } from '../../common/time';
import { readingStatus, type Status, type StatusLine, troubleStatus } from '../status';

const READY: Status = { fill: 'grey', shape: 'dot', text: 'ready' };

/** Decides what a sensor node's status says: the latest value or trouble, unless something is under way. */
export class SensorStatus {
  private latest: Status = { fill: 'grey', shape: 'ring', text: 'connecting' };
  private progress?: string;
  /** What `latest` was made from. */
  private source: { code?: ErrorCode; isHeld?: boolean } = {};
  private readonly warmupEnd = new Timer(() => this.set(READY));

  constructor(
    private readonly line: StatusLine,
    private readonly sensor: Sensor,
  ) {}

  showReading(reading: Reading): void {
    this.set(readingStatus(reading, this.sensor.settings.driver.headline), { isHeld: reading.flags.includes('held') });
  }

  showTrouble(error: Error): void {
    const code = error instanceof WqError ? error.code : undefined;
    // OFFLINE only repeats the timeout that is on show, with a countdown that would soon be wrong.
    if (code === 'OFFLINE' && this.source.code === 'TIMEOUT') return;
    this.set(troubleStatus(error), { code });
  }

  showConnected(): void {
    if (this.source.code === 'BUS_DOWN') this.set(READY);
  }

  showWarmup(until: number): void {
    if (until > now()) {
      this.set({ fill: 'blue', shape: 'ring', text: 'warming up' });
      this.warmupEnd.set(until);
    } else if (this.latest.fill === 'grey') {
      this.set(READY);
    }
  }

  showProgress(text: string | undefined): void {
    this.progress = text;
    this.refresh();
  }

  refresh(): void {
    const { probe, settings, signal } = this.sensor;
    if (signal.aborted) return;
    const status = this.activity() ?? this.latest;
    if (probe.address === settings.address) return this.line.show(status);
    const fill = status.fill === 'red' ? 'red' : 'yellow';
    this.line.show({ ...status, fill, text: `${status.text}; change the address setting to ${probe.address}` });
  }

  close(): void {
    this.warmupEnd.clear();
  }

  private activity(): Status | undefined {
    const { guidedCalibration, sampler, stored } = this.sensor.probe;
    const point = guidedCalibration.awaitedPoint;
    if (this.progress) return { fill: 'blue', shape: 'dot', text: this.progress };
    if (this.latest.fill === 'red') return undefined;
    if (guidedCalibration.snapshot()?.state === 'review')
      return { fill: 'blue', shape: 'ring', text: 'calibrating: waiting to be applied' };
    if (point) return { fill: 'blue', shape: 'ring', text: `calibrating: waiting for point ${point}` };
    if (sampler.isPaused) return { fill: 'grey', shape: 'ring', text: 'stopped' };
    const isNewlyHeld = !this.source.isHeld && stored.flagsSince(now()).includes('held');
    return isNewlyHeld ? { fill: 'yellow', shape: 'ring', text: 'held' } : undefined;
  }

  private set(status: Status, source: SensorStatus['source'] = {}): void {
    this.warmupEnd.clear();
    this.source = source;
    this.latest = status;
    this.refresh();
  }
}
