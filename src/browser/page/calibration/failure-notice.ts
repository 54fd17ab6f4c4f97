import type { CalibrationSnapshot } from '../../../probes/calibration/snapshot';
import type { Attempt, GuidedArguments } from '../../../node-red/page-api/protocol';
import { type Content, h } from '../dom';
import { formatExact } from '../format';
import { button, buttons, detail, notice, problemNotice } from '../parts';

const UNFINISHED = [
  'The calibration was not finished',
  'It was cancelled, or the flows were deployed. The previous calibration is still in use.',
] as const;

const FAR_OFF = 'The reading is still changing too much. Wait, and measure again.';

/** Why the last attempt led nowhere, and what to try. `retry` is missing where nothing may be sent. */
export function failureNotice(
  attempt: Attempt | undefined,
  progress: CalibrationSnapshot | undefined,
  retry?: (command: GuidedArguments) => void,
): Content {
  if (!attempt) return undefined;
  const { failure, result, command } = attempt;
  if (result) return !progress && 'state' in result && result.state !== 'done' && notice('plain', UNFINISHED);
  if (!failure) return undefined;
  const text = failure.detail ?? failure.error;
  if (failure.code === 'CANCELLED') return notice('plain', UNFINISHED, failure.reason !== 'user' && detail(text));
  const { band, unit = '' } = failure;
  if (failure.isFarOff) return problemNotice(failure.code, text, h('p', {}, FAR_OFF));
  const wider =
    band !== undefined &&
    retry &&
    button(`Try with a band of ${formatExact(band)} ${unit}`, () => retry({ ...command, band }));
  return problemNotice(failure.code, text, wider && buttons(wider));
}
