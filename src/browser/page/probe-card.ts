import type { ProbeSummary } from '../../node-red/page-api/protocol';
import { labelOf } from '../../common/quantities';
import type { Condition } from './condition';
import { type Content, type VNode, h } from './dom';
import { formatAmount, formatValue } from './format';
import { badge, button, facts, notice } from './parts';
import { sparkline } from './sparkline';

export function bigValue(value: number | undefined, unit = ''): VNode {
  if (value === undefined)
    return h('p.value.missing', {}, h('span', { 'aria-hidden': true }, '–'), h('span.unseen', {}, 'No value'));
  return h('p.value', {}, formatValue(value, unit), ' ', h('span.unit', {}, unit));
}

export function badgesOf({ tone, word, icon, isDue }: Condition): Content {
  return h('span.badges', {}, isDue && tone !== 'info' && badge('warning', 'Due', 'calendar'), badge(tone, word, icon));
}

export function subtitleOf({ label, running }: ProbeSummary): string {
  return running ? `${label} · address\u00a0${running.address}${running.isSimulated ? ' · simulated' : ''}` : label;
}

export function probeCard(
  probe: ProbeSummary,
  condition: Condition,
  trend: (number | null)[],
  open: () => void,
): VNode {
  const { reading, tone, remarks, ageText, needsAttention } = condition;
  const headline = probe.running?.headline ?? '';
  const others = Object.entries(reading?.payload ?? {}).filter(([name]) => name !== headline);
  return h(
    `li.card.probe.${condition.isDue && (tone === 'good' || tone === 'plain') ? 'warning' : tone}`,
    { key: probe.id, class: needsAttention && 'attention' },
    h('div.row', {}, h('h3', {}, button(probe.name, open)), badgesOf(condition)),
    h('p.faint', {}, subtitleOf(probe)),
    h('div.row.reading', {}, bigValue(reading?.payload[headline], reading?.units[headline]), sparkline(trend)),
    h('p.row.faint', {}, h('span', {}, labelOf(headline)), h('span.age', {}, ageText)),
    others.length > 0 &&
      facts(others.map(([name, value]) => [labelOf(name), formatAmount(value, reading?.units[name])])),
    remarks.map(({ tone, message }) => notice(tone, message)),
  );
}
