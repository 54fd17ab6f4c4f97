import type { CalibrationSpec, Coefficients, GainAndOffset } from '../devices/device';
import { type ErrorData, WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { readNumberList } from '../../common/number-list';
import { significant } from '../../common/numbers';

const GAIN = { min: 0.5, max: 2 };

export function reject(detail: string, data?: ErrorData): never {
  throw new WqError('CALIBRATION_REJECTED', detail, data);
}

/** `data.problem` lacks the advice that only a flow can follow. */
export function rejectUnlessForced(problem: string, advice = 'force: true accepts it.'): never {
  reject(`${problem} ${advice}`, { reason: 'needs-force', problem });
}

export function factoryCoefficients({ buffers }: CalibrationSpec): Coefficients {
  return { k: 1, b: 0, ...(buffers && { coefficients: buffers.factoryCoefficients }) };
}

export function sameFloats(a: readonly number[] = [], b: readonly number[] = []): boolean {
  return a.length === b.length && a.every((value, index) => Math.fround(value) === Math.fround(b[index]));
}

export function readFloatList(fields: Fields, count: number, names: string): number[] | undefined {
  const list = readNumberList(fields, 'coefficients', { min: -3e38, max: 3e38 });
  if (list && list.length !== count)
    fields.refuse(`coefficients must be ${count} numbers (${names}), not ${list.length}.`);
  if (list?.every((value) => value === 0)) reject('coefficients that are all 0 would make the probe useless.');
  return list;
}

/** Those of `k`, `b` and `coefficients` that are given. */
export function readCoefficients(fields: Fields, { buffers }: CalibrationSpec): Partial<Coefficients> {
  if (!buffers && fields.raw('coefficients') !== undefined) fields.refuse('only pH has coefficients. Give k and b.');
  const given = {
    k: fields.number('k'),
    b: fields.number('b'),
    coefficients: buffers && readFloatList(fields, buffers.factoryCoefficients.length, 'K1 to K6'),
  };
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
}

/** What not even `force` allows. It is judged in float32, as the probe will store it. */
export function requireUsable({ k, b }: GainAndOffset): void {
  if (!Number.isFinite(Math.fround(k)) || !Number.isFinite(Math.fround(b))) {
    reject(
      'the gain or the offset would not be a finite number. Is the probe in air, or were two points in one solution?',
    );
  }
  if (Math.fround(k) === 0) reject('a gain of 0 would make the probe read the same in any water.');
}

function requirePlausibleGain(k: number): void {
  if (k >= GAIN.min && k <= GAIN.max) return;
  rejectUnlessForced(
    `a gain of ${significant(k, 4)} is outside ${GAIN.min} to ${GAIN.max}. ` +
      'Check the standard and its unit, and that the probe is not in air.',
  );
}

function requirePlausibleOffset({ k, b }: GainAndOffset, calibration: CalibrationSpec, max: number): void {
  const { scale, unit, offset } = calibration;
  const size = (k - 1) * (offset.pivot ?? 0) + b;
  if (Math.abs(size) <= max) return;
  rejectUnlessForced(
    `an offset of ${significant(size * scale, 4)} ${unit} is more than the ${significant(max * scale, 4)} that a healthy probe needs. ` +
      'Check the standard and its unit, and clean the probe.',
  );
}

export function requirePlausible(
  line: GainAndOffset,
  calibration: CalibrationSpec,
  maxOffset = calibration.offset.max,
): void {
  requirePlausibleGain(line.k);
  requirePlausibleOffset(line, calibration, maxOffset);
}
