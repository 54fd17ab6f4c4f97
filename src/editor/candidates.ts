import type { FoundDevice } from '../node-red/editor/protocol';
import { probeLabel } from './labels';
import { declarationOf } from './settings';
import { say, sayOr } from './text';

/** A node that a found device could be. */
export interface Candidate {
  type: string;
  settings: Record<string, string>;
  label: string;
}

export interface Identification {
  /** What the scan can tell. */
  label: string;
  candidates: Candidate[];
  /** False where a guess would give plausible, wrong values, so that the user has to choose. */
  isFirstLikely: boolean;
}

function candidate(type: string, settings: Record<string, string> = {}): Candidate {
  return { type, settings, label: [probeLabel(type, settings), settings.unit].filter(Boolean).join(', ') };
}

function yosemitech(): Record<string, Candidate[]> {
  return {
    conductivity: ['conductivity', 'salinity'].map((measures) => candidate('wq-conductivity', { measures })),
    oxygen: [candidate('wq-oxygen')],
    ph: ['ph', 'orp'].map((measures) => candidate('wq-ph', { measures })),
  };
}

export function identify({ type, serial, kind }: FoundDevice): Identification {
  const known = yosemitech();
  const open = (label: string, candidates: Candidate[]): Identification => ({
    label,
    candidates,
    isFirstLikely: false,
  });
  if (type in known) return { label: known[type][0].label, candidates: known[type], isFirstLikely: true };
  if (type === 'jumo') return open(say('find.jumo'), [candidate('wq-jumo-oxygen'), candidate('wq-jumo-turbidity')]);
  if (type === 'ec-controller') {
    const { unit } = declarationOf('wq-ec-controller').settings;
    const displays = Object.entries((unit.kind === 'choice' && unit.narrowedBy?.choices) || {}).flatMap(
      ([measures, units]) => units.map((unit) => candidate('wq-ec-controller', { measures, unit })),
    );
    return open(say('find.controller'), displays);
  }
  if (kind) return open(say('find.otherKind', { kind: sayOr(`find.kinds.${kind}`, kind) }), []);
  // The list of Yosemitech's kind codes is incomplete, so a probe with an unknown one may still be one of ours.
  return serial ? open(say('find.unknownKind'), Object.values(known).flat()) : open(say('find.unknown'), []);
}
