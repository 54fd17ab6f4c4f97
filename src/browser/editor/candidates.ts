// Which nodes a found device could be. All of it follows from the declarations, so a new model needs nothing here.
import type { FoundDevice } from '../../node-red/editor-api/protocol';
import type { NodeDeclaration } from './declaration';
import { probeLabel } from './labels';
import { declarationOf, sensorTypes } from './settings';
import { say, sayOr } from './text';

type Choices = Record<string, string>;

/** A node that a found device could be. */
export interface Candidate {
  type: string;
  settings: Choices;
  label: string;
}

export interface Identification {
  /** What the scan can tell. */
  label: string;
  candidates: Candidate[];
  /** False where a guess would give plausible, wrong values, so that the user has to choose. */
  isFirstLikely: boolean;
  /** The settings that the device has told, and that are no guess. */
  told: Choices;
}

/** The ways to set a node up that say what its device is: the model, the quantity, and a unit that has no default. */
function variantsOf(type: string): Choices[] {
  const { models, settings } = declarationOf(type);
  const { measures, unit } = settings;
  if (models) return Object.keys(models).map((model) => ({ model }));
  if (measures?.kind !== 'choice') return [{}];
  return measures.choices.flatMap((each): Choices[] => {
    const units = unit?.kind === 'choice' && unit.isRequired && unit.narrowedBy?.choices[each];
    return units ? units.map((one) => ({ measures: each, unit: one })) : [{ measures: each }];
  });
}

function allCandidates(): Candidate[] {
  return sensorTypes().flatMap((type) =>
    variantsOf(type).map((settings) => {
      const label = [probeLabel(type, settings), settings.unit].filter(Boolean).join(', ');
      return { type, settings, label };
    }),
  );
}

function deviceOf({ type, settings }: Candidate): NodeDeclaration {
  const node = declarationOf(type);
  return node.models?.[settings.model] ?? node;
}

function undecided(label: string, candidates: Candidate[]): Identification {
  return { label, candidates, isFirstLikely: false, told: {} };
}

function identifyUnknown({ serial, kind, description }: FoundDevice): Identification {
  const all = allCandidates();
  if (description) return undecided(say('find.noNode', { name: description }), []);
  if (kind) return undecided(say('find.noNode', { name: `Yosemitech ${kind}` }), []);
  // The list of Yosemitech's kind codes is incomplete, so a probe with an unknown one may still be one of ours.
  const isYosemitech = (each: Candidate): boolean => deviceOf(each).label?.startsWith('Yosemitech') === true;
  if (serial) return undecided(say('find.unknownKind'), all.filter(isYosemitech));
  const isAnonymous = (each: Candidate): boolean => 'model' in each.settings && !deviceOf(each).isRecognised;
  return undecided(say('find.unknown'), all.filter(isAnonymous));
}

export function canChangeAddress(candidate: Candidate): boolean {
  return deviceOf(candidate).canChangeAddress === true;
}

export function identify(device: FoundDevice): Identification {
  const { type, model, measures } = device;
  const told: Choices = { ...(model && { model }), ...(measures && { measures }) };
  const fitting = allCandidates().filter(({ settings }) =>
    Object.keys(told).every((key) => settings[key] === told[key]),
  );
  const ofType = fitting.filter((each) => each.type === `wq-${type}`);
  // A family, such as jumo, stands for the node types that begin with it.
  const candidates = ofType.length > 0 ? ofType : fitting.filter((each) => each.type.startsWith(`wq-${type}-`));
  if (candidates.length === 0) return identifyUnknown(device);
  const [first] = candidates;
  if (ofType.length > 0 && !first.settings.unit) return { label: first.label, candidates, isFirstLikely: true, told };
  return undecided(sayOr(`find.undecided.${type}`, say('find.unknownKind')), candidates);
}
