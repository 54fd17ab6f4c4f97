import type { CalibrationRecord } from '../../../node-red/page-api/protocol';
import { labelOf } from '../../../common/quantities';
import { type Content, h } from '../dom';
import { formatAmount, formatDateTime, formatExact, withUnit } from '../format';
import { commandTitle, messageFor, WARNING_MESSAGES } from '../messages';
import { badge, detail, notice, type Tone } from '../parts';

const TONES = new Map<string, Tone>([
  ['done', 'good'],
  ['passed', 'good'],
  ['started', 'info'],
  ['cancelled', 'plain'],
  ['unstable', 'warning'],
]);

function change(name: string, before: number | undefined, after: number | undefined): string[] {
  if (before === undefined || after === undefined || before === after) return [];
  return [`${name} ${formatExact(before, 4)} → ${formatExact(after, 4)}`];
}

/** `namesQuantity` is for a probe that calibrates more than one. */
export function recordItem(record: CalibrationRecord, namesQuantity: boolean): Content {
  const { id, time, command, outcome, operator, note, quantity, unit, before, after } = record;
  const title = `${commandTitle(command)}${namesQuantity && quantity ? `: ${labelOf(quantity)}` : ''}`;
  const standard = (reference: number): string => withUnit(formatExact(reference), unit);
  const points = record.points?.map(
    ({ reference, measured }) => `${formatAmount(measured, unit)} in ${standard(reference)}`,
  );
  const changes =
    outcome === 'done' ? [...change('Gain', before?.k, after?.k), ...change('Offset', before?.b, after?.b)] : [];
  return h(
    'li',
    { key: id },
    h('div.row', {}, h('h4', {}, title), badge(TONES.get(outcome) ?? 'bad', labelOf(outcome))),
    h('p.faint', {}, formatDateTime(time), operator && ` · ${operator}`, record.force && ' · forced'),
    points && points.length > 0 && h('p', {}, `Read ${points.join('; ')}`),
    changes.length > 0 && h('p', {}, changes.join('; ')),
    record.adopted && h('p.detail', {}, `Adopted from ${record.adopted}`),
    record.warnings?.map((warning) => notice('warning', [messageFor(WARNING_MESSAGES, warning)[0], ''])),
    detail(record.error),
    note && h('p.note', {}, note),
  );
}
