import type { ProbeDetail } from '../../../node-red/page-api/protocol';
import { type Content, h } from '../dom';
import type { Standard } from './methods';

const STEP_NAMES = { hold: 'Hold', standard: 'Standard', measure: 'Measure', result: 'Result', release: 'Release' };

/** A review is the first half of the result. */
export type Step = keyof typeof STEP_NAMES | 'review';

/**
 * Node-RED knows where a calibration is, so a reload, a sleep or another browser finds the same step.
 * `seen` is the attempt whose result the technician has left behind.
 */
export function stepOf({ progress, attempt, running }: ProbeDetail, seen?: string): Exclude<Step, 'release'> {
  if (attempt && attempt.age === undefined) return 'measure';
  if (progress) return progress.state === 'waiting' ? 'standard' : progress.state === 'review' ? 'review' : 'measure';
  const result = attempt?.id === seen ? undefined : attempt?.result;
  if (result && ('passed' in result || result.state === 'done')) return 'result';
  return running?.isHeld ? 'standard' : 'hold';
}

/** Without a step, all are behind. */
export function stepList(step?: Step): Content {
  const steps = Object.keys(STEP_NAMES) as (keyof typeof STEP_NAMES)[];
  const reached = step ? steps.indexOf(step === 'review' ? 'result' : step) : steps.length;
  const items = steps.map((each, index) =>
    h(
      'li',
      { class: index < reached && 'passed', 'aria-current': index === reached ? 'step' : undefined },
      STEP_NAMES[each],
    ),
  );
  return h('ol.steps', { 'aria-label': 'Steps' }, items);
}

export function heading(text: string): Content {
  return h('h3', { tabindex: -1, key: text }, text);
}

export function instructions(...sentences: string[]): Content {
  return h(
    'ol.instructions',
    {},
    sentences.map((sentence) => h('li', {}, sentence)),
  );
}

export function preparationFor({ label, hint }: Standard): Content {
  if (hint === 'wet air')
    return instructions('Rinse the probe, and dab its cap dry.', 'Hang it just above water in a closed jar.');
  if (hint?.endsWith('in air')) return instructions('Rinse the probe, and dry it.', 'Leave it in air.');
  const solution = hint && hint !== 'buffer' ? `${hint} (${label})` : label;
  return instructions('Rinse the probe.', `Put it in ${solution}, and shake off any bubbles.`);
}
