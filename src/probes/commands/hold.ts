import { isRecord } from '../../common/fields';
import type { Document } from '../../common/files';
import { Lifetime, withDeadline } from '../../common/time';
import { announce } from '../calibration/announcements';
import { withSiblings } from '../calibration/request';
import type { Warning } from '../calibration/snapshot';
import { type ReadingBeforeHold, tankValue } from '../calibration/tank';
import { releaseWarnings } from '../calibration/warnings';
import type { Sensor } from '../sensors/sensor';
import type { Hold } from '../storage/formats';
import { timeOf } from '../storage/records';
import { readRemarks, REMARKS } from './calibration-request';
import type { Commands } from './command';
import { logWarnings } from './log-warnings';
import { referenceUnits } from '../calibration/reference-units';
import type { Driver } from '../devices/device';
import { messageOf, WqError } from '../../common/errors';

/** Milliseconds that a release waits for a sample. */
const SAMPLE_WITHIN = 5000;
/** Another node's reading that is this much older than the newest may be of other water. */
const SAME_WATER_FOR = 15 * 60_000;

/** From all of the probe's nodes, because they may read different quantities. The newest value counts. */
function readingBeforeHold({ probe }: Sensor): ReadingBeforeHold | undefined {
  const readings = [...probe.users]
    .flatMap(({ lastInService }) => lastInService ?? [])
    .filter(({ sensor }) => sensor.serial === probe.serial)
    .sort((a, b) => a.timestamp - b.timestamp);
  const time = readings.at(-1)?.timestamp;
  if (time === undefined) return undefined;
  const recent = readings.filter(({ timestamp }) => time - timestamp < SAME_WATER_FOR);
  return {
    time,
    serial: probe.serial,
    values: Object.fromEntries(recent.flatMap(({ payload }) => Object.entries(payload))),
    units: Object.fromEntries(recent.flatMap(({ units }) => Object.entries(units))),
  };
}

/** What the probe may read in a standard that it has been in, in its own unit. */
interface LastStandard {
  driver: Driver;
  values: number[];
}

async function lastStandard({ probe, settings }: Sensor, since: number): Promise<LastStandard | undefined> {
  const driverOf = (quantity: unknown): Driver | undefined =>
    withSiblings(settings.driver).find(({ calibration }) => calibration.quantity === quantity);

  const attempt = probe.guidedCalibration.lastAttempt;
  const latest = attempt?.settling.latest;
  if (attempt && latest && attempt.time >= since) {
    const driver = driverOf(attempt.quantity);
    return driver && { driver, values: [latest.reference, latest.measured] };
  }

  let isChangedSince = false;
  const record = await probe.calibrator.log.find((each): Document | undefined => {
    if (timeOf(each) < since) return {};
    if (Array.isArray(each.points)) return each;
    isChangedSince ||= isRecord(each.after);
    return undefined;
  });
  const point: unknown = Array.isArray(record?.points) ? record.points.at(-1) : undefined;
  const driver = driverOf(record?.quantity);
  if (!record || !driver || !isRecord(point)) return undefined;
  const perOwnUnit = driver.calibration.scale * (referenceUnits(driver.calibration).get(String(record.unit)) ?? NaN);
  // A calibration that is in force makes the probe read the reference. Otherwise it reads what it measured.
  const isInForce = record.outcome === 'done' && !isChangedSince;
  const values = isInForce
    ? [Number(point.reference) + Number(point.residual ?? 0)]
    : [point.reference, point.measured];
  return { driver, values: values.map((value) => Number(value) / perOwnUnit) };
}

/** The last reading may be from before the probe was moved, so this takes a new sample. */
async function sampleNow(sensor: Sensor, driver: Driver): Promise<number> {
  const lifetime = new Lifetime(sensor.signal);
  const source = sensor.sampleSource(driver, 'releasing');
  try {
    const { values } = await withDeadline(
      sensor.probe.sampler.whileAwake(sensor.signal, () => source.sample(lifetime.signal)),
      SAMPLE_WITHIN,
      () => new WqError('TIMEOUT', `it gave no value in ${SAMPLE_WITHIN / 1000} s.`),
    );
    return values[driver.calibration.quantity] / driver.calibration.scale;
  } finally {
    lifetime.end('the sample is no longer needed.');
  }
}

async function checkRelease(sensor: Sensor, hold: Hold | undefined): Promise<{ warnings: Warning[]; checked?: false }> {
  const { probe, bus } = sensor;
  try {
    const standard = hold && (await lastStandard(sensor, hold.since));
    if (!hold || !standard) return { warnings: [] };
    const { calibration } = standard.driver;
    const value = await sampleNow(sensor, standard.driver);
    const tank = await tankValue(hold, probe.serial, probe.calibrator.log, calibration);
    return { warnings: releaseWarnings(value, standard.values, tank, calibration) };
  } catch (error) {
    // A probe that does not answer must still be released.
    sensor.signal.throwIfAborted();
    bus.warn(`${probe.place}: could not check whether the probe is still in its standard. ${messageOf(error)}`);
    return { warnings: [], checked: false };
  }
}

export const HOLD: Commands<Sensor> = {
  hold: {
    takes: REMARKS,
    changes: true,
    run(sensor, args) {
      const { probe, settings } = sensor;
      const [remarks, wasHeld] = [readRemarks(args), probe.stored.hold !== undefined];
      const stored = probe.stored.setHeld(true, { ...remarks, before: readingBeforeHold(sensor) });
      probe.tellUsers();
      if (!wasHeld) announce(probe, { outcome: 'held', probe: { name: settings.name }, ...remarks });
      return { held: true, stored };
    },
  },

  release: {
    takes: ['review', ...REMARKS],
    changes: true,
    async run(sensor, args, name) {
      const { probe } = sensor;
      const [{ hold }, remarks] = [probe.stored, readRemarks(args)];
      if (args.boolean('review')) return { held: hold !== undefined, ...(await checkRelease(sensor, hold)) };
      // It is released first, so that it cannot end a new hold that another node sets during the sample.
      const stored = probe.stored.setHeld(false);
      probe.tellUsers();
      const check = await checkRelease(sensor, hold);
      logWarnings(sensor, name, check.warnings);
      if (hold) announce(probe, { outcome: 'released', probe: { name: sensor.settings.name }, ...remarks, ...check });
      return { held: false, stored, ...check };
    },
  },
};
