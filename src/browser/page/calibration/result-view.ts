import type { CheckResult } from '../../../probes/calibration/check';
import type { Review, ShownPoint } from '../../../probes/calibration/snapshot';
import type { QuantityCapabilities } from '../../../probes/calibration/capabilities';
import type { CalibrationResult } from '../../../node-red/page-api/protocol';
import { type Content, h } from '../dom';
import { formatAmount, formatDifference, formatExact, formatValue, localLabel, withUnit } from '../format';
import { icon } from '../icons';
import { messageFor, WARNING_MESSAGES } from '../messages';
import { facts, notice, table } from '../parts';

function verdict(isGood: boolean, text: string): Content {
  return h(`h3.verdict.${isGood ? 'good' : 'bad'}`, { tabindex: -1 }, icon(isGood ? 'good' : 'bad'), text);
}

function standardOf({ reference, given }: ShownPoint, unit: string): string {
  const value = withUnit(formatExact(reference, 4), unit);
  return given ? `${localLabel(given)} (${value})` : value;
}

/** The standards so far. */
export function pointsTable(points: ShownPoint[], unit: string): Content {
  const rows = points.map((point) => [standardOf(point, unit), formatAmount(point.measured, unit)]);
  return rows.length > 0 && table('Measured so far', ['Measured in', 'It read'], rows);
}

/** What the probe read in each standard, and what it reads there with the new gain and offset. */
export function changeView(
  { points, unit, method, before, after }: CalibrationResult | Review,
  { ownUnit }: QuantityCapabilities,
): Content {
  // The probe's own procedure keeps its arithmetic to itself, so only a check can tell what it reads after it.
  const isComputed = method === 'linear';
  const rows = points.map((point) => [
    standardOf(point, unit),
    formatValue(point.measured, unit),
    ...(isComputed ? [h('strong', {}, formatValue(point.reference + (point.residual ?? 0), unit))] : []),
  ]);
  const change = (name: 'k' | 'b'): string | false => {
    const [from, to] = [before?.[name], after?.[name]];
    return typeof from === 'number' && typeof to === 'number' && `${formatExact(from, 4)} → ${formatExact(to, 4)}`;
  };
  return [
    table('Readings in the standards', ['Standard', 'Before', ...(isComputed ? ['After'] : [])], rows),
    isComputed &&
      facts([
        ['Gain', change('k')],
        [ownUnit ? `Offset (${ownUnit})` : 'Offset', change('b')],
      ]),
  ];
}

export function calibrationView(result: CalibrationResult | Review, calibration: QuantityCapabilities): Content {
  return [
    verdict(true, 'Calibrated'),
    result.warnings.map((warning) => notice('warning', [messageFor(WARNING_MESSAGES, warning)[0], ''])),
    changeView(result, calibration),
    result.method === 'buffers' && h('p', {}, 'The probe has accepted the buffers and stored its new coefficients.'),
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
