import { labelOf } from '../../common/quantities';
import type { ProbeSummary } from '../../node-red/page-api/protocol';
import { type Condition, isInAlarm, worstToneOf } from './condition';
import { type Content, h, type VNode } from './dom';
import { formatAmount, formatValue } from './format';
import { icon } from './icons';
import { button, notice } from './parts';
import { alarmLabel } from './plant/alarm-text';
import { sign } from './signs';
import { sparkline } from './sparkline';

/** A card is for a glance. The probe's own screen has every value, with a digit more. */
const CARD_DIGITS = 3;
const MOST_VALUES = 5;

export function bigValue(value: number | undefined, unit = '', { digits = 4, isAlarmed = false } = {}): VNode {
  if (value === undefined) {
    return h('p.value.missing', {}, h('span', { 'aria-hidden': true }, '–'), h('span.unseen', {}, 'No value'));
  }
  return h(
    'p.value',
    { class: isAlarmed && 'alarmed' },
    formatValue(value, unit, digits),
    ' ',
    h('span.unit', {}, unit),
  );
}

export function statusBadge({ tone, word, sign: name }: Condition): Content {
  return h(`span.badge.${tone}`, {}, sign(name), word);
}

export function alarmTags({ activeAlarms }: Condition): Content {
  const tags = activeAlarms.map((alarm) =>
    h('p.alarm-tag', {}, icon('bell'), h('span.unseen', {}, 'Alarm: '), alarmLabel(alarm)),
  );
  return tags.length > 0 && h('div.alarm-tags', {}, tags);
}

/** `withGroup` is for a card that does not stand under its group's heading. */
export function subtitleOf({ label, running }: ProbeSummary, withGroup = true): string {
  if (!running) return label;
  const { group, address, isSimulated } = running;
  return [(withGroup && group) || label, `address\u00a0${address}`, isSimulated && 'simulated']
    .filter(Boolean)
    .join(' · ');
}

/** Beside the main value: those with an alarm, those that the probe measures itself, and the temperature. */
export function furtherValues({ running, alarms = [] }: ProbeSummary, condition: Condition): Content {
  const { payload = {}, units = {} } = condition.reading ?? {};
  const watched = [...condition.activeAlarms, ...alarms].flatMap(({ quantity }) => quantity ?? []);
  const names = [...new Set([...watched, ...(running?.measured ?? []), 'temperature'])]
    .filter((name) => name !== running?.headline && Object.hasOwn(payload, name))
    .slice(0, MOST_VALUES);
  const items = names.map((name) =>
    h(
      'div',
      { class: isInAlarm(condition, name) && 'alarmed' },
      h('dt', {}, labelOf(name)),
      h('dd', {}, formatAmount(payload[name], units[name], CARD_DIGITS)),
    ),
  );
  return items.length > 0 && h('dl.facts', {}, items);
}

export function mainValue({ running }: ProbeSummary, condition: Condition): Content {
  const [{ reading }, name] = [condition, running?.headline ?? ''];
  const isAlarmed = isInAlarm(condition, name);
  return bigValue(reading?.payload[name], reading?.units[name], { digits: CARD_DIGITS, isAlarmed });
}

export function probeCard(
  probe: ProbeSummary,
  condition: Condition,
  trend: (number | null)[],
  open: () => void,
): VNode {
  const { remarks, ageText, needsAttention } = condition;
  return h(
    `li.card.probe.${worstToneOf(condition)}`,
    { key: probe.id, class: needsAttention && 'attention' },
    h('div.row', {}, h('h3', {}, button(probe.displayName, open)), statusBadge(condition)),
    h('p.faint', {}, subtitleOf(probe, needsAttention)),
    h('div.row.reading', {}, mainValue(probe, condition), sparkline(trend)),
    h('p.row.faint', {}, h('span', {}, labelOf(probe.running?.headline ?? '')), h('span.age', {}, ageText)),
    alarmTags(condition),
    remarks.map(({ tone, message }) => notice(tone, message)),
    furtherValues(probe, condition),
  );
}
