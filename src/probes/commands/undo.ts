import type { UndoableChange } from '../calibration/snapshot';
import { obstacleToUndo, undo } from '../calibration/undo';
import type { Sensor } from '../sensors/sensor';
import { timeOf } from '../storage/records';
import { readCalibrationRequest, REMARKS } from './calibration-request';
import type { Command } from './command';
import { change } from './direct';

/** It goes by the records alone, so the undo may still find that the probe has been changed since. */
export function undoableChange({ probe }: Sensor): UndoableChange | undefined {
  const { record, followsUndo = false } = probe.calibrator.log.latestChange.value ?? {};
  if (record?.outcome !== 'done' || obstacleToUndo(record, probe.describe())) return undefined;
  const { id, command, quantity, operator } = record;
  return {
    record: String(id),
    command: String(command),
    quantity: String(quantity),
    time: timeOf(record),
    ...(followsUndo && { followsUndo }),
    ...(typeof operator === 'string' && { operator }),
  };
}

export const undoCalibration: Command<Sensor> = {
  takes: ['quantity', 'record', ...REMARKS],
  changes: true,
  run(sensor, args, name) {
    const request = readCalibrationRequest(sensor, args, name);
    const quantity = args.text('quantity') === undefined ? undefined : request.driver.calibration.quantity;
    const recordId = args.text('record');
    return change(sensor, request, (transaction) =>
      undo(transaction, request, sensor.probe.describe(), { quantity, recordId }),
    );
  },
};
