import type { CalibrationLog } from '../../probes/calibration/calibration-log';
import { lastCalibration } from '../../probes/calibration/due';
import { type Finder, RecordQuery } from '../../probes/calibration/record-query';
import { calibrationsOf } from '../../probes/calibration/request';
import type { Sensor } from '../../probes/sensors/sensor';
import type { CalibrationRecord } from './protocol';

const queries = new WeakMap<CalibrationLog, Map<string, RecordQuery<CalibrationRecord>>>();

function recordFinder(quantity: string): Finder<CalibrationRecord> {
  const find = lastCalibration(quantity);
  return (record) => (find(record) === undefined ? undefined : (record as unknown as CalibrationRecord));
}

/** For each quantity that has one: the record of its last calibration, passed check or reset. Undefined until known. */
export function lastCalibrationsOf({ probe, settings }: Sensor): CalibrationRecord[] | undefined {
  const { log } = probe.calibrator;
  const byQuantity = queries.get(log) ?? new Map<string, RecordQuery<CalibrationRecord>>();
  queries.set(log, byQuantity);
  const all = calibrationsOf(settings.driver).map(({ quantity }) => {
    const query =
      byQuantity.get(quantity) ?? new RecordQuery(log.records, () => recordFinder(quantity), probe.store.warn);
    byQuantity.set(quantity, query);
    return query;
  });
  return all.every(({ isKnown }) => isKnown) ? all.flatMap(({ value }) => value ?? []) : undefined;
}
