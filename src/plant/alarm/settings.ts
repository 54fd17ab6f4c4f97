import { readSettings } from '../../common/settings/read';
import { NAME, SECONDS, type Settings, type ValuesOf } from '../../common/settings/setting';
import type { Fields } from '../../common/fields';
import { significant } from '../../common/numbers';
import { QUANTITIES, quantityNamed } from '../../common/quantities';

export const ALARM_SETTINGS = {
  name: NAME,
  quantity: {
    kind: 'text',
    label: 'Quantity',
    icon: 'tint',
    placeholder: 'A name in the payload, such as oxygen',
    isOneLine: true,
    hint: 'The name of the value to watch, as it appears in the readings.',
    isRequired: true,
    whenMissing: 'Name a value of the readings, such as oxygen.',
  },
  low: {
    kind: 'number',
    label: 'Low limit',
    icon: 'arrow-down',
    hint: 'The alarm goes on below this value. Leave it blank for no low limit.',
  },
  high: {
    kind: 'number',
    label: 'High limit',
    icon: 'arrow-up',
    hint: 'The alarm goes on above this value. Leave it blank for no high limit.',
  },
  unit: {
    kind: 'text',
    label: 'Unit',
    icon: 'balance-scale',
    hint: 'The unit of the limits. A reading in another unit is a fault.',
    placeholder: 'The unit of the first good value',
    isOneLine: true,
  },
  hysteresis: {
    kind: 'number',
    label: 'Hysteresis',
    icon: 'arrows-v',
    hint: 'How far the value must come back inside the limit before the alarm clears.',
    default: 0,
    min: 0,
  },
  delay: {
    ...SECONDS,
    label: 'Delay',
    icon: 'hourglass-half',
    hint: 'How long the value must be beyond a limit before the alarm goes on. Time back inside is subtracted.',
    default: 0,
  },
  clearDelay: {
    ...SECONDS,
    label: 'Clear delay',
    icon: 'hourglass-end',
    hint: 'How long the value must stay back inside, without a break, before the alarm clears.',
    default: 0,
  },
  silentAfter: {
    ...SECONDS,
    label: 'Silent after',
    icon: 'bell-slash-o',
    hint: 'After this time without a good value, the alarm reports a fault. Allow time for three readings.',
    default: 180,
    min: 0.1,
  },
  pauseLimit: {
    ...SECONDS,
    label: 'Pause limit',
    icon: 'pause',
    hint: 'A hold, calibration or wipe that lasts longer than this is a fault.',
    default: 3600,
    isRare: true,
  },
  repeat: {
    ...SECONDS,
    label: 'Repeat',
    icon: 'repeat',
    hint: 'How often an unchanged state is sent again. Set 0 to send only changes.',
    default: 60,
    isRare: true,
  },
  topic: {
    kind: 'text',
    label: 'Topic',
    icon: 'tasks',
    hint: 'The topic or probe name to watch. Other readings are ignored. If it is blank, two topics are a fault.',
    isRare: true,
  },
  storageDir: {
    kind: 'text',
    label: 'Storage folder',
    icon: 'folder-open-o',
    hint: 'Where the state is kept for a restart. If it is blank, the buses’ folder is used if they all have the same one, and otherwise water-quality in the user directory.',
    placeholder: 'The folder of the buses',
    isOneLine: true,
    isRare: true,
  },
} as const satisfies Settings;

export type AlarmSettings = ValuesOf<typeof ALARM_SETTINGS>;

/** Where an alarm at each limit clears, rounded so that 0.1 + 0.2 is 0.3. */
export function clearingPoints({ low, high, hysteresis }: AlarmSettings): { low: number; high: number } {
  return {
    low: low === undefined ? -Infinity : significant(low + hysteresis, 15),
    high: high === undefined ? Infinity : significant(high - hysteresis, 15),
  };
}

export function readAlarmSettings(fields: Fields): AlarmSettings {
  const settings = readSettings(ALARM_SETTINGS, fields);
  const { quantity, low, high, hysteresis } = settings;
  const clears = clearingPoints(settings);
  if (low !== undefined && high !== undefined) {
    if (low >= high) fields.refuse(`low must be below high (${high}), not ${low}.`, 'low');
    if (clears.low >= high) {
      const width = significant(high - low, 12);
      fields.refuse(`hysteresis must be less than the ${width} between low and high, not ${hysteresis}.`, 'hysteresis');
    }
  }
  const known = quantityNamed(quantity);
  const isTooLow = known !== undefined && !known.canBeNegative && clears.high < 0;
  if (hysteresis > 0 && (isTooLow || (known === QUANTITIES.ph && clears.low > known.limits.usual[1]))) {
    const point = isTooLow ? clears.high : clears.low;
    fields.refuse(`hysteresis ${hysteresis} could never clear: ${quantity} does not reach ${point}.`, 'hysteresis');
  }
  return settings;
}
