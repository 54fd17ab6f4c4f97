import type { ProbeSummary } from '../node-red/page/protocol';
import type { Condition } from './condition';
import { type Content, type Described, h } from './dom';
import { formatAmount, formatValue, quantityName } from './format';
import { badge, button, facts, notice } from './parts';

const SPARK = { width: 120, height: 40, margin: 3 };

export function bigValue(value: number | undefined, unit = ''): Described {
  if (value === undefined)
    return h('p.value.missing', {}, h('span', { 'aria-hidden': true }, '–'), h('span.unseen', {}, 'No value'));
  return h('p.value', {}, formatValue(value, unit), ' ', h('span.unit', {}, unit));
}

export function badgesOf({ tone, word, icon, isDue }: Condition): Content {
  return h('span.badges', {}, isDue && tone !== 'info' && badge('warning', 'Due', 'calendar'), badge(tone, word, icon));
}

export function whereaboutsOf({ label, running }: ProbeSummary): string {
  return running ? `${label} · address\u00a0${running.address}${running.isSimulated ? ' · simulated' : ''}` : label;
}

/** `extremes` has the lowest and the highest value of each stretch in turn. */
function sparkline(extremes: (number | null)[]): Content {
  const values = extremes.filter((value) => value !== null);
  if (values.length === 0) return undefined;
  const [low, high] = [Math.min(...values), Math.max(...values)];
  // Noise must not look like a swing.
  const range = Math.max(high - low, Math.abs(high) * 0.02) || 1;
  const stretches = extremes.length / 2;
  const outlines: { top: string[]; bottom: string[] }[] = [];
  for (let index = 0; index < stretches; index++) {
    const [min, max] = [extremes[2 * index], extremes[2 * index + 1]];
    if (min === null || max === null) continue;
    if ((extremes[2 * index - 1] ?? null) === null) outlines.push({ top: [], bottom: [] });
    const x = SPARK.margin + ((SPARK.width - 2 * SPARK.margin) * index) / (stretches - 1);
    const at = (value: number): string =>
      `${x.toFixed(1)} ${(SPARK.height / 2 - ((value - (low + high) / 2) / range) * (SPARK.height - 2 * SPARK.margin)).toFixed(1)}`;
    outlines.at(-1)?.top.push(at(max));
    outlines.at(-1)?.bottom.unshift(at(min));
  }
  const d = outlines.map(({ top, bottom }) => `M${[...top, ...bottom].join('L')}z`).join('');
  return h('svg.spark', { viewBox: `0 0 ${SPARK.width} ${SPARK.height}`, 'aria-hidden': true }, h('path', { d }));
}

export function probeCard(
  probe: ProbeSummary,
  condition: Condition,
  trend: (number | null)[],
  open: () => void,
): Described {
  const { reading, tone, remarks, ageText, needsAttention } = condition;
  const headline = probe.running?.headline ?? '';
  const others = Object.entries(reading?.payload ?? {}).filter(([name]) => name !== headline);
  return h(
    `li.card.probe.${condition.isDue && (tone === 'good' || tone === 'plain') ? 'warning' : tone}`,
    { key: probe.id, class: needsAttention && 'attention' },
    h('div.row', {}, h('h3', {}, button(probe.name, open)), badgesOf(condition)),
    h('p.faint', {}, whereaboutsOf(probe)),
    h('div.row.reading', {}, bigValue(reading?.payload[headline], reading?.units[headline]), sparkline(trend)),
    h('p.row.faint', {}, h('span', {}, quantityName(headline)), h('span.age', {}, ageText)),
    others.length > 0 &&
      facts(others.map(([name, value]) => [quantityName(name), formatAmount(value, reading?.units[name])])),
    remarks.map(({ tone, words }) => notice(tone, words)),
  );
}
