import type { CalibrationSnapshot } from '../../calibration/snapshot';
import type { Attempt, GuidedArguments } from '../../node-red/page/protocol';
import type { Content } from '../dom';
import { formatExact } from '../format';
import { button, buttons, detail, notice, problemNotice } from '../parts';

const UNFINISHED = [
  'It ended unfinished',
  'It was cancelled, or the flows were deployed. The earlier calibration stays.',
] as const;

/** Advice that is meant for those who write messages. The page has buttons for it. */
const FOR_MESSAGES = / (force: true accepts it|The earlier points are kept: .*)\.?/g;

/** Why the last attempt led nowhere, and what to try. `retry` is missing where nothing may be sent. */
export function failureNotice(
  attempt: Attempt | undefined,
  progress: CalibrationSnapshot | undefined,
  retry?: (command: GuidedArguments) => void,
): Content {
  if (!attempt) return undefined;
  const { failure, result, command } = attempt;
  if (result) return !progress && 'state' in result && result.state === 'waiting' && notice('plain', UNFINISHED);
  if (!failure) return undefined;
  if (failure.code === 'CANCELLED')
    return notice('plain', UNFINISHED, !/cancelCalibration/.test(failure.error) && detail(failure.error));
  const { band, unit = '' } = failure;
  const wider =
    band !== undefined &&
    retry &&
    button(`Try with a band of ${formatExact(band)} ${unit}`, () => retry({ ...command, band }));
  return problemNotice(failure.code, failure.error.replace(FOR_MESSAGES, ''), wider && buttons(wider));
}
