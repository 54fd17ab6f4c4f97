import type { Document } from '../../common/files';
import { recordEvent } from '../../plant/events/record-event';
import { onAnnouncement } from '../../probes/calibration/announcements';
import { partOf, pointsOf, textOf } from '../../probes/calibration/report/rows';
import { errorOf, titleOf, warningsOf } from '../../probes/calibration/report/words';
import type { CalibratedProbe } from '../../probes/calibration/request';
import { deployedSensors } from './deployed-sensors';
import { sensorName } from '../display-names';

const HOLDS = new Map([
  ['held', 'The probe was put on hold.'],
  ['released', 'The hold was released.'],
]);

function describe(record: Document): string {
  const unit = textOf(record.unit);
  const points = pointsOf(record)
    .filter(({ measured }) => measured !== undefined)
    .map(
      ({ reference, measured }) => `It read ${textOf(measured)} ${unit} in a standard of ${textOf(reference)} ${unit}.`,
    );
  return [
    HOLDS.get(textOf(record.outcome)) ?? `${titleOf(record, ': ')}.`,
    ...points,
    ...warningsOf(record).map((warning) => `Warning: ${warning}`),
    errorOf(record),
    record.note ? `Note: ${textOf(record.note)}` : '',
  ]
    .filter(Boolean)
    .join(' ');
}

function record(probe: CalibratedProbe, entry: Document): void {
  const nodes = [...deployedSensors().values()].filter(({ sensor }) => sensor?.probe === probe);
  const node = nodes.find(({ name }) => name === textOf(partOf(entry.probe).name)) ?? nodes.at(0);
  if (!node) return;
  recordEvent({
    kind: HOLDS.has(textOf(entry.outcome)) ? 'hold' : 'calibration',
    source: node.id,
    probe: node.id,
    name: sensorName(node),
    text: describe(entry),
    state: textOf(entry.outcome),
    operator: textOf(entry.operator) || undefined,
    quantity: textOf(entry.quantity) || undefined,
  });
}

/** Puts calibrations, checks, other changes, holds and releases in the event log. */
export function recordCalibrationEvents(): void {
  onAnnouncement(record);
}
