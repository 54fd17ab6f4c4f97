import type { CheckResult } from '../../../probes/calibration/check';
import type { ShownPoint } from '../../../probes/calibration/snapshot';
import type { QuantityCapabilities } from '../../../probes/calibration/capabilities';
import type { CalibrationResult } from '../../../node-red/page-api/protocol';
import { type Content, h } from '../dom';
import { formatAmount, formatDifference, formatExact, formatValue, withUnit } from '../format';
import { icon } from '../icons';
import { facts, notice, table } from '../parts';

function verdict(isGood: boolean, text: string): Content {
  return h(`h3.verdict.${isGood ? 'good' : 'bad'}`, { tabindex: -1 }, icon(isGood ? 'good' : 'bad'), text);
}

function standardOf({ reference, given }: ShownPoint, unit: string): string {
  const value = withUnit(formatExact(reference, 4), unit);
  return given ? `${given} (${value})` : value;
}

/** The standards so far. */
export function pointsTable(points: ShownPoint[], unit: string): Content {
  const rows = points.map((point) => [standardOf(point, unit), formatAmount(point.measured, unit)]);
  return rows.length > 0 && table('Measured so far', ['Measured in', 'It read'], rows);
}

export function calibrationView(
  { points, unit, method, before, after }: CalibrationResult,
  calibration: QuantityCapabilities,
): Content {
  // The probe's own procedure keeps its arithmetic to itself, so only a check can tell what it reads after it.
  const isComputed = method === 'linear';
  const rows = points.map((point) => [
    standardOf(point, unit),
    formatValue(point.measured, unit),
    ...(isComputed ? [h('strong', {}, formatValue(point.reference + (point.residual ?? 0), unit))] : []),
  ]);
  const change = (name: 'k' | 'b'): string | undefined =>
    before && after && `${formatExact(before[name], 4)} → ${formatExact(after[name], 4)}`;
  return [
    verdict(true, 'Calibrated'),
    table('Readings in the standards', ['Standard', 'Before', ...(isComputed ? ['After'] : [])], rows),
    isComputed
      ? facts([
          ['Gain', change('k')],
          [calibration.ownUnit ? `Offset (${calibration.ownUnit})` : 'Offset', change('b')],
        ])
      : h('p', {}, 'The probe has accepted the buffers and stored its new coefficients.'),
  ];
}

export function checkView(result: CheckResult): Content {
  const { passed, measured, reference, tolerance, unit } = result;
  return [
    verdict(passed, passed ? 'Check passed' : 'Check failed'),
    facts([
      ['Standard', standardOf(result, unit)],
      ['It read', formatAmount(measured, unit)],
      ['Deviation', formatDifference(measured, reference, unit)],
      ['Allowed', `± ${formatExact(tolerance, 3)} ${unit}`],
    ]),
    result.stored === false &&
      notice('warning', ['This check was not recorded', 'Node-RED cannot write to its storage folder.']),
    !passed && h('p', {}, 'Clean the probe, make sure that the standard is fresh, and calibrate it.'),
  ];
}
