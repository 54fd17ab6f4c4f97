import { type CalibrationRequest, withSiblings } from '../calibration/request';
import type { Driver } from '../devices/device';
import { quote, WqError } from '../../common/errors';
import { canonical, type Fields } from '../../common/fields';
import type { Sensor } from '../sensors/sensor';

const LONGEST_REMARK = 2000;
const WRITE_NOTHING_AT_ONCE = ['calibrate', 'checkCalibration', 'getCalibration', 'backup'];

/** The arguments that go into the record of a change or a check. */
export const REMARKS = ['operator', 'note'];

export function readCalibrationRequest(
  { settings, signal }: Sensor,
  args: Fields,
  command: string,
): CalibrationRequest {
  if (!WRITE_NOTHING_AT_ONCE.includes(command)) refuseReview(args, command);
  return {
    command,
    driver: driverFor(settings.driver, args.text('quantity')),
    probeId: settings.probeId,
    nodeName: settings.name,
    signal,
    ...readRemarks(args),
    force: args.boolean('force') ?? false,
  };
}

/** Whoever asks for a review expects that nothing is written. */
export function refuseReview(args: Fields, command: string): void {
  if (args.raw('review') === true || args.raw('review') === 'true') {
    args.refuse(`${command} has no review, and would write at once. Nothing was done.`);
  }
}

export function readRemarks(args: Fields): { operator?: string; note?: string } {
  return { operator: readRemark(args, 'operator'), note: readRemark(args, 'note') };
}

function readRemark(args: Fields, name: string): string | undefined {
  const text = args.text(name);
  return text && text.length > LONGEST_REMARK
    ? args.refuse(`${name} is longer than ${LONGEST_REMARK} characters.`)
    : text;
}

function driverFor(own: Driver, quantity: string | undefined): Driver {
  if (quantity === undefined) return own;
  const drivers = withSiblings(own);
  // A profile may have names that differ only in their case.
  const found =
    drivers.find(({ calibration }) => calibration.quantity === quantity) ??
    drivers.find(({ calibration }) => canonical(calibration.quantity) === canonical(quantity)) ??
    drivers.find(({ headline }) => canonical(headline) === canonical(quantity));
  if (found) return found;
  const quantities = drivers.map(({ calibration }) => calibration.quantity).join(' or ');
  throw new WqError('UNSUPPORTED', `it has no calibration of ${quote(quantity)}. quantity can be ${quantities}.`);
}
