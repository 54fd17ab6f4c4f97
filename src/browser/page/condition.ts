import type { ProbeAlarm } from '../../node-red/page-api/plant-protocol';
import type { Due, Hold, ProbeSummary } from '../../node-red/page-api/protocol';
import type { Flag } from '../../probes/devices/measurement';
import type { Reading } from '../../probes/sensors/reading';
import { formatDate, formatDateTime, formatDuration } from './format';
import { ERROR_MESSAGES, FLAG_MESSAGES, type Message, messageFor } from './messages';
import type { Tone } from './parts';
import type { SignName } from './signs';

/** Whether the probe works. Whether the water is fine is for the alarms to say. */
interface Status {
  word: string;
  tone: Tone;
  sign: SignName;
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
  activeAlarms: ProbeAlarm[];
  needsAttention: boolean;
  /** Higher is more urgent. It is 0 when nothing needs attention. */
  urgency: number;
}

/** As long as an alarm pauses by default, before it reports a fault. */
const FORGOTTEN_AFTER = 3_600_000;

const STATUSES = {
  unknown: { word: 'Unknown', tone: 'plain', sign: 'unknown' },
  waiting: { word: 'Waiting', tone: 'plain', sign: 'unknown' },
  silent: { word: 'Silent', tone: 'bad', sign: 'failure' },
  failed: { word: 'No reading', tone: 'bad', sign: 'failure' },
  overdue: { word: 'Overdue', tone: 'bad', sign: 'failure' },
  bad: { word: 'Bad reading', tone: 'bad', sign: 'failure' },
  calibrating: { word: 'Calibrating', tone: 'warning', sign: 'function-check' },
  held: { word: 'On hold', tone: 'warning', sign: 'function-check' },
  stopped: { word: 'Stopped', tone: 'warning', sign: 'function-check' },
  serviced: { word: 'Uncertain', tone: 'warning', sign: 'function-check' },
  uncertain: { word: 'Uncertain', tone: 'warning', sign: 'out-of-specification' },
  due: { word: 'Calibration due', tone: 'info', sign: 'maintenance' },
  good: { word: 'Probe OK', tone: 'good', sign: 'ok' },
} as const satisfies Record<string, Status>;

type StatusName = keyof typeof STATUSES;

/** From the least urgent to the most. The signs are in the order of NE 107. */
const URGENCIES: (SignName | 'forgotten' | 'alarm')[] = [
  'maintenance',
  'out-of-specification',
  'function-check',
  'forgotten',
  'failure',
  'alarm',
];

const SERVICE_FLAGS: readonly Flag[] = ['held', 'calibrating', 'wiping'];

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

function statusOf({ code, running }: ProbeSummary, age = 0, reading?: Reading): StatusName {
  if (code) return code === 'TIMEOUT' || code === 'OFFLINE' || code === 'BUS_DOWN' ? 'silent' : 'failed';
  if (running?.isCalibrating) return 'calibrating';
  if (running?.isHeld) return 'held';
  if (running?.isStopped) return 'stopped';
  const { freshFor = 0, warmup = 0, isOnRequest } = running ?? {};
  if (!reading) return age > freshFor + warmup && !isOnRequest ? 'overdue' : 'waiting';
  if (reading.quality === 'uncertain' && reading.flags.some((flag) => SERVICE_FLAGS.includes(flag))) return 'serviced';
  return reading.quality === 'good' && running?.due?.isDue ? 'due' : reading.quality;
}

function dueMessage({ dueAt, calibratedAt }: Due): Message {
  const since =
    calibratedAt === undefined || !dueAt ? 'It was never calibrated or checked' : `Since ${formatDate(dueAt)}`;
  return ['Calibration is due', `${since}. Calibrate it, or check it in a standard.`];
}

/** Some probes say themselves what is wrong. */
function flagMessage(flag: Flag, reading?: Reading): Message {
  const [title, advice] = messageFor(FLAG_MESSAGES, flag);
  const warnings = flag === 'probe-warning' || flag === 'probe-fault' ? (reading?.sensor.warnings ?? []) : [];
  return [title, [...warnings.map((warning) => `The probe reports that ${warning}.`), advice].join(' ')];
}

function isForgotten(hold?: Hold): boolean {
  return hold !== undefined && hold.age >= FORGOTTEN_AFTER;
}

function holdMessage(hold: Hold): Message {
  const { since, age, by, note } = hold;
  const [title, advice] = FLAG_MESSAGES.held;
  const start = `Since ${formatDateTime(since)}${note ? ` (${note})` : ''}.`;
  const question = isForgotten(hold) ? '. Was it forgotten?' : '';
  return [`${title} for ${formatDuration(age)}${by ? `, by ${by}` : ''}${question}`, `${start} ${advice}`];
}

/** Whether it is on hold or being calibrated is told as it is now, which the last reading may not know. */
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
  else if (isHeld) add(isForgotten(hold) ? 'bad' : 'warning', hold ? holdMessage(hold) : FLAG_MESSAGES.held, 'held');
  else if (flags.includes('calibrating')) add('info', FLAG_MESSAGES.calibrating);
  else if (flags.includes('held')) add('plain', RELEASED);
  for (const flag of flags.filter((each) => each !== 'held' && each !== 'calibrating')) {
    add(reading?.quality === 'bad' ? 'bad' : 'warning', flagMessage(flag, reading), flag);
  }
  if (due?.isDue) add('info', dueMessage(due), 'due');
  return remarks;
}

/** `elapsed` is the time since Node-RED told this, or undefined if the page has no connection. */
export function conditionOf(probe: ProbeSummary, elapsed: number | undefined): Condition {
  if (elapsed === undefined) {
    return { ...STATUSES.unknown, ageText: '', remarks: [], activeAlarms: [], needsAttention: false, urgency: 0 };
  }
  const { running, alarms = [] } = probe;
  const age = probe.age === undefined ? undefined : probe.age + elapsed;
  const reading = age !== undefined && age <= (running?.freshFor ?? 0) ? probe.reading : undefined;
  const name = statusOf(probe, age, reading);
  const status: Status = STATUSES[name];
  const activeAlarms = alarms.filter(({ active }) => active);
  const applies = {
    [status.sign]: true,
    maintenance: running?.due?.isDue,
    forgotten: isForgotten(running?.hold) && !running?.isCalibrating,
    alarm: activeAlarms.length > 0,
  } as Partial<Record<(typeof URGENCIES)[number], boolean>>;
  const urgency = URGENCIES.findLastIndex((each) => applies[each]) + 1;
  return {
    ...status,
    // Nothing green may stand beside a value that is in alarm.
    ...(applies.alarm && name === 'good' && { tone: 'plain' }),
    reading,
    ageText: age === undefined ? '' : `${reading ? '' : 'Last read '}${formatDuration(age)} ago`,
    remarks: remarksOn(probe, name, reading),
    activeAlarms,
    needsAttention: urgency > 0,
    urgency,
  };
}

/** The colour of a card's edge: that of the worst thing on it. */
export function worstToneOf({ tone, remarks, activeAlarms }: Condition): Tone {
  if (activeAlarms.length > 0 || remarks.some((remark) => remark.tone === 'bad')) return 'bad';
  return tone;
}

export function isInAlarm({ activeAlarms }: Condition, name: string): boolean {
  return activeAlarms.some(({ quantity, active }) => quantity === name && (active === 'low' || active === 'high'));
}
