// The order of the cards, on the overview and on the wall.
import type { ListedControl } from '../../node-red/page-api/plant-protocol';
import type { ProbeSummary } from '../../node-red/page-api/protocol';
import { type Condition, conditionOf } from './condition';
import { compareNames } from './format';
import { toneOf } from './plant/control-card';

/** A probe or a control. `section` is its group, or else its line if there are several. */
export type Entry = { id: string; section: string; urgency: number } & (
  { probe: ProbeSummary; condition: Condition } | { control: ListedControl }
);

/** Like a probe that has failed, or one that is on hold. */
const CONTROL_URGENCIES: Partial<Record<string, number>> = { bad: 5, warning: 3 };

/** By line and address. Nodes that cannot run have neither, and come first. */
function byPlace({ running: a }: ProbeSummary, { running: b }: ProbeSummary): number {
  const [first, second] = [a?.line ?? '', b?.line ?? ''];
  return first === second ? (a?.address ?? 0) - (b?.address ?? 0) : compareNames(first, second);
}

/** `elapsed` is as for `conditionOf`. A control is in the section of its probe. */
export function entriesOf(probes: ProbeSummary[], controls: ListedControl[], elapsed: number | undefined): Entry[] {
  const hasSeveralLines = new Set(probes.flatMap(({ running }) => running?.line ?? [])).size > 1;
  const entries: Entry[] = [...probes].sort(byPlace).map((probe) => {
    const { id, running } = probe;
    const condition = conditionOf(probe, elapsed);
    const section = running?.group ?? (hasSeveralLines ? running?.line : undefined) ?? '';
    return { id, section, urgency: condition.urgency, probe, condition };
  });
  const sections = new Map(entries.map(({ id, section }) => [id, section]));
  for (const control of controls) {
    const section = sections.get(control.sensorId ?? '') ?? '';
    entries.push({ id: control.id, section, urgency: CONTROL_URGENCIES[toneOf(control)] ?? 0, control });
  }
  return entries;
}

export function byUrgency(a: Pick<Entry, 'urgency'>, b: Pick<Entry, 'urgency'>): number {
  return b.urgency - a.urgency;
}

/** Sorted by name. Those without a name come last, and get one only if there are others. */
export function sectionsOf(entries: Entry[]): { name: string; entries: Entry[] }[] {
  const sections = new Map<string, Entry[]>();
  for (const entry of entries) {
    if (!sections.has(entry.section)) sections.set(entry.section, []);
    sections.get(entry.section)?.push(entry);
  }
  return [...sections]
    .sort(([a], [b]) => Number(!a) - Number(!b) || compareNames(a, b))
    .map(([name, members]) => ({ name: name || (sections.size > 1 ? 'Others' : ''), entries: members }));
}
