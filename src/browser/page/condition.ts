import type { Flag } from '../../probes/devices/measurement';
import type { Reading } from '../../probes/sensors/reading';
import type { Due, ProbeSummary } from '../../node-red/page-api/protocol';
import { formatDate, formatDuration } from './format';
import type { IconName } from './icons';
import type { Tone } from './parts';
import { FLAG_WORDS, PROBLEM_WORDS, type Words, wordsFor } from './words';

interface State {
  word: string;
  tone: Tone;
  icon: IconName;
}

export interface Remark {
  tone: Tone;
  words: Words;
  about?: Flag | 'error' | 'stopped' | 'due';
}

/** How a probe is doing, as the page tells it. */
export interface Condition extends State {
  /** Only if it may be shown as the present. */
  reading?: Reading;
  ageText: string;
  remarks: Remark[];
  isDue: boolean;
  needsAttention: boolean;
}

const STATES = {
  unknown: { word: 'Unknown', tone: 'plain', icon: 'silent' },
  silent: { word: 'Silent', tone: 'bad', icon: 'silent' },
  failed: { word: 'No reading', tone: 'bad', icon: 'bad' },
  calibrating: { word: 'Calibrating', tone: 'info', icon: 'flask' },
  held: { word: 'Held', tone: 'warning', icon: 'pause' },
  stopped: { word: 'Stopped', tone: 'warning', icon: 'pause' },
  waiting: { word: 'Waiting', tone: 'plain', icon: 'wait' },
  overdue: { word: 'Overdue', tone: 'bad', icon: 'wait' },
  good: { word: 'Good', tone: 'good', icon: 'good' },
  uncertain: { word: 'Uncertain', tone: 'warning', icon: 'warning' },
  bad: { word: 'Bad', tone: 'bad', icon: 'bad' },
} as const satisfies Record<string, State>;

type StateName = keyof typeof STATES;

const STOPPED: Words = ['Stopped', 'It gives no timed readings until it is started.'];
const UNDER_WAY: Words = ['A calibration or a check is under way', 'Flows do not trust its readings meanwhile.'];
const RELEASED: Words = ['Released', 'This reading was taken while it was held. Wait for the next.'];
const OVERDUE: Words = [
  'Its reading is overdue',
  'It may be warming up again. If that stays, look at the line’s load.',
];
const WARMING_UP: Words = ['No reading yet', 'A probe warms up after a deploy, which can take a minute.'];
const ON_REQUEST: Words = ['No recent reading', 'This probe is read only on request.'];

function stateOf({ code, running, reading, age }: ProbeSummary, isFresh: boolean): StateName {
  if (code) return code === 'TIMEOUT' || code === 'OFFLINE' || code === 'BUS_DOWN' ? 'silent' : 'failed';
  if (running?.isCalibrating) return 'calibrating';
  if (running?.isHeld) return 'held';
  if (running?.isStopped) return 'stopped';
  if (reading && isFresh) return reading.quality;
  return age !== undefined && !running?.isOnRequest ? 'overdue' : 'waiting';
}

function dueWords({ dueAt, calibratedAt }: Due): Words {
  const since =
    calibratedAt === undefined || !dueAt ? 'It was never calibrated or checked' : `Since ${formatDate(dueAt)}`;
  return ['Calibration is due', `${since}. Calibrate it, or check it in a standard.`];
}

/** Whether it is held or being calibrated is told as it is now, which the last reading may not know. */
function remarksOn({ code, running }: ProbeSummary, state: StateName, reading?: Reading): Remark[] {
  const remarks: Remark[] = [];
  const add = (tone: Tone, words: Words, about?: Remark['about']): number => remarks.push({ tone, words, about });
  const { isHeld, isCalibrating, isStopped, isOnRequest, due } = running ?? {};
  const flags = reading?.flags ?? [];
  if (code) add('bad', wordsFor(PROBLEM_WORDS, code), 'error');
  if (state === 'overdue') add('bad', OVERDUE);
  if (state === 'waiting') add('plain', isOnRequest ? ON_REQUEST : WARMING_UP);
  if (isStopped) add('warning', STOPPED, 'stopped');
  if (isCalibrating) add('info', UNDER_WAY, 'calibrating');
  else if (isHeld) add('warning', FLAG_WORDS.held, 'held');
  else if (flags.includes('calibrating')) add('info', FLAG_WORDS.calibrating);
  else if (flags.includes('held')) add('plain', RELEASED);
  for (const flag of flags.filter((each) => each !== 'held' && each !== 'calibrating')) {
    add(reading?.quality === 'bad' ? 'bad' : 'warning', wordsFor(FLAG_WORDS, flag), flag);
  }
  if (due?.isDue) add('warning', dueWords(due), 'due');
  return remarks;
}

/** `elapsed` is the time since Node-RED told this, or undefined if the page is out of touch. */
export function conditionOf(probe: ProbeSummary, elapsed: number | undefined): Condition {
  if (elapsed === undefined)
    return { ...STATES.unknown, ageText: '', remarks: [], isDue: false, needsAttention: false };
  const age = probe.age === undefined ? undefined : probe.age + elapsed;
  const isFresh = age !== undefined && age <= (probe.running?.freshFor ?? 0);
  const reading = isFresh ? probe.reading : undefined;
  const state = stateOf(probe, isFresh);
  const isDue = probe.running?.due?.isDue ?? false;
  return {
    ...STATES[state],
    reading,
    ageText: age === undefined ? '' : `${reading ? '' : 'Last read '}${formatDuration(age)} ago`,
    remarks: remarksOn(probe, state, reading),
    isDue,
    needsAttention: isDue || (state !== 'good' && state !== 'waiting'),
  };
}
