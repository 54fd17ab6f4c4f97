// A record in plain words, for the printed report and the event log.
import type { Document } from '../../../common/files';
import { labelOf } from '../../../common/quantities';
import { textOf } from './rows';

function lookUp(words: Record<string, string>, key: unknown): string {
  return Object.hasOwn(words, textOf(key)) ? words[textOf(key)] : textOf(key);
}

const COMMANDS = {
  calibrate: 'Calibration',
  checkCalibration: 'Check',
  setCalibration: 'Entry of coefficients',
  resetCalibration: 'Reset',
  adoptCalibration: 'Adoption of a correction',
  undoCalibration: 'Undo',
  restore: 'Restore from a backup',
  rollback: 'Return to the earlier coefficients',
  setCapCoefficients: 'Entry of cap coefficients',
  setAddress: 'Change of address',
};

const OUTCOMES = { rejected: 'refused', unstable: 'no stable reading', started: 'in progress' };

const METHODS = {
  linear: 'Gain and offset fitted to the points',
  buffers: 'Calculated by the probe from three buffers',
};

const WARNINGS = {
  'large-change': 'The reading was unusually far from the standard',
  'not-moved': 'The probe read the same as in the tank, so it may not have been moved',
  'still-in-standard': 'The probe still read the last standard',
};

/** Such as `Calibration, pH · done`. */
export function titleOf({ command, quantity, outcome }: Document, separator = ' · '): string {
  return `${lookUp(COMMANDS, command)}${quantity ? `, ${labelOf(textOf(quantity))}` : ''}${separator}${lookUp(OUTCOMES, outcome)}`;
}

export function methodOf({ method }: Document): string {
  return lookUp(METHODS, method);
}

export function warningsOf({ warnings }: Document): string[] {
  return Array.isArray(warnings) ? warnings.map((warning) => `${lookUp(WARNINGS, warning)}.`) : [];
}

/** Without its code. */
export function errorOf({ error }: Document): string {
  return textOf(error).replace(/^[A-Z_]+: (.)/, (_, first: string) => first.toUpperCase());
}
