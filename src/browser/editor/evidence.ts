import type { Evidence } from './declaration';

const SOURCES: Record<Evidence, string> = {
  manual: 'the maker’s manual',
  field: 'another project’s use of real probes',
  driver: 'one other driver alone',
};

/** What a model or a preset rests on, for the form and the help. */
export function restsOn(evidence: readonly Evidence[]): string {
  if (evidence.length === 0) return 'Rests on your profile: check it against a known value.';
  return `Rests on ${evidence.map((each) => SOURCES[each]).join(' and ')}. This project has not tried it on a real probe.`;
}
