import type { Flag } from '../../probes/devices/measurement';
import type { Reading } from '../../probes/sensors/reading';
import type { Due, Hold, ProbeSummary } from '../../node-red/page-api/protocol';
import { formatDate, formatDateTime, formatDuration } from './format';
import type { IconName } from './icons';
import type { Tone } from './parts';
import { FLAG_MESSAGES, ERROR_MESSAGES, type Message, messageFor } from './messages';

interface Status {
  word: string;
  tone: Tone;
  icon: IconName;
}

export interface Remark {
  tone: Tone;
  message: Message;
  about?: Flag | 'error' | 'stopped' | 'due';
}

/** How a probe is doing, as the page tells it. */
export interface Condition extends Status {
  /** Only if it may be shown as the present. */
  reading?: Reading;
  ageText: string;
  remarks: Remark[];
  isDue: boolean;
  needsAttention: boolean;
}

const STATUSES = {
  unknown: { word: 'Unknown', tone: 'plain', icon: 'silent' },
  silent: { word: 'Silent', tone: 'bad', icon: 'silent' },
  failed: { word: 'No reading', tone: 'bad', icon: 'bad' },
  calibrating: { word: 'Calibrating', tone: 'info', icon: 'flask' },
  held: { word: 'On hold', tone: 'warning', icon: 'pause' },
  stopped: { word: 'Stopped', tone: 'warning', icon: 'pause' },
  waiting: { word: 'Waiting', tone: 'plain', icon: 'wait' },
  overdue: { word: 'Overdue', tone: 'bad', icon: 'wait' },
  good: { word: 'Good', tone: 'good', icon: 'good' },
  uncertain: { word: 'Uncertain', tone: 'warning', icon: 'warning' },
  bad: { word: 'Bad', tone: 'bad', icon: 'bad' },
} as const satisfies Record<string, Status>;

type StatusName = keyof typeof STATUSES;

const STOPPED: Message = ['Stopped', 'The probe is not read at its interval until you start it.'];
const IN_PROGRESS: Message = [
  'A calibration or a check is in progress',
  'Until it ends, the readings are marked as uncertain.',
];
const RELEASED: Message = ['Released', 'This reading was taken while the probe was on hold. Wait for the next one.'];
const OVERDUE: Message = [
  'The reading is overdue',
  'The probe may be warming up again. If nothing changes, check the load under Lines.',
];
const WARMING_UP: Message = ['No reading yet', 'A probe warms up after a deploy, which can take a minute.'];
const ON_REQUEST: Message = ['No recent reading', 'This probe is read only on request.'];

function statusOf({ code, running, reading, age }: ProbeSummary, isFresh: boolean): StatusName {
  if (code) return code === 'TIMEOUT' || code === 'OFFLINE' || code === 'BUS_DOWN' ? 'silent' : 'failed';
  if (running?.isCalibrating) return 'calibrating';
  if (running?.isHeld) return 'held';
  if (running?.isStopped) return 'stopped';
  if (reading && isFresh) return reading.quality;
  return age !== undefined && !running?.isOnRequest ? 'overdue' : 'waiting';
}

function dueMessage({ dueAt, calibratedAt }: Due): Message {
  const since =
    calibratedAt === undefined || !dueAt ? 'It was never calibrated or checked' : `Since ${formatDate(dueAt)}`;
  return ['Calibration is due', `${since}. Calibrate it, or check it in a standard.`];
}

function holdMessage({ since, age, by, note }: Hold): Message {
  const [title, advice] = FLAG_MESSAGES.held;
  const start = `Since ${formatDateTime(since)}${note ? ` (${note})` : ''}.`;
  return [`${title} for ${formatDuration(age)}${by ? `, by ${by}` : ''}`, `${start} ${advice}`];
}

/** Whether it is held or being calibrated is told as it is now, which the last reading may not know. */
function remarksOn({ code, running }: ProbeSummary, status: StatusName, reading?: Reading): Remark[] {
  const remarks: Remark[] = [];
  const add = (tone: Tone, message: Message, about?: Remark['about']): number => remarks.push({ tone, message, about });
  const { isHeld, hold, isCalibrating, isStopped, isOnRequest, due } = running ?? {};
  const flags = reading?.flags ?? [];
  if (code) add('bad', messageFor(ERROR_MESSAGES, code), 'error');
  if (status === 'overdue') add('bad', OVERDUE);
  if (status === 'waiting') add('plain', isOnRequest ? ON_REQUEST : WARMING_UP);
  if (isStopped) add('warning', STOPPED, 'stopped');
  if (isCalibrating) add('info', IN_PROGRESS, 'calibrating');
  else if (isHeld) add('warning', hold ? holdMessage(hold) : FLAG_MESSAGES.held, 'held');
  else if (flags.includes('calibrating')) add('info', FLAG_MESSAGES.calibrating);
  else if (flags.includes('held')) add('plain', RELEASED);
  for (const flag of flags.filter((each) => each !== 'held' && each !== 'calibrating')) {
    add(reading?.quality === 'bad' ? 'bad' : 'warning', messageFor(FLAG_MESSAGES, flag), flag);
  }
  if (due?.isDue) add('warning', dueMessage(due), 'due');
  return remarks;
}

/** `elapsed` is the time since Node-RED told this, or undefined if the page has no connection. */
export function conditionOf(probe: ProbeSummary, elapsed: number | undefined): Condition {
  if (elapsed === undefined)
    return { ...STATUSES.unknown, ageText: '', remarks: [], isDue: false, needsAttention: false };
  const age = probe.age === undefined ? undefined : probe.age + elapsed;
  const isFresh = age !== undefined && age <= (probe.running?.freshFor ?? 0);
  const reading = isFresh ? probe.reading : undefined;
  const status = statusOf(probe, isFresh);
  const isDue = probe.running?.due?.isDue ?? false;
  return {
    ...STATUSES[status],
    reading,
    ageText: age === undefined ? '' : `${reading ? '' : 'Last read '}${formatDuration(age)} ago`,
    remarks: remarksOn(probe, status, reading),
    isDue,
    needsAttention: isDue || (status !== 'good' && status !== 'waiting'),
  };
}
