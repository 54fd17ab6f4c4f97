import { readSettings } from '../../common/settings/read';
import { NAME, SECONDS, type Settings, type ValuesOf } from '../../common/settings/setting';
import type { Fields } from '../../common/fields';
import { significant } from '../../common/numbers';

const HIGHEST_PH = 14;
const NEVER_NEGATIVE = [
  ...['oxygen', 'saturation', 'ph', 'conductivity', 'tds', 'salinity', 'resistivity', 'turbidity'],
  ...['chlorophyll', 'algae', 'cod', 'ammoniumNitrogen', 'ammonium', 'potassium', 'depth'],
];

export const ALARM_SETTINGS = {
  name: NAME,
  quantity: {
    kind: 'text',
    label: 'Quantity',
    icon: 'tint',
    placeholder: 'A name in the payload, such as oxygen',
    isOneLine: true,
    isRequired: true,
    whenMissing: 'Name a value of the readings, such as oxygen.',
  },
  low: { kind: 'number', label: 'Low limit', icon: 'arrow-down', hint: 'On below this. Blank for none.' },
  high: { kind: 'number', label: 'High limit', icon: 'arrow-up', hint: 'On above this. Blank for none.' },
  unit: {
    kind: 'text',
    label: 'Unit',
    icon: 'balance-scale',
    hint: 'Of the limits. A reading in another unit is a fault.',
    placeholder: 'That of the first reading',
    isOneLine: true,
  },
  hysteresis: {
    kind: 'number',
    label: 'Hysteresis',
    icon: 'arrows-v',
    hint: 'How far back inside the limit a value must come to clear.',
    default: 0,
    min: 0,
  },
  delay: {
    ...SECONDS,
    label: 'Delay',
    icon: 'hourglass-half',
    hint: 'How long a value must stay beyond a limit.',
    default: 0,
  },
  silentAfter: {
    ...SECONDS,
    label: 'Silent after',
    icon: 'bell-slash-o',
    hint: 'So long without a good value is a fault. Allow for three readings.',
    default: 180,
    min: 0.1,
  },
  pauseLimit: {
    ...SECONDS,
    label: 'Pause limit',
    icon: 'pause',
    hint: 'A longer hold, calibration or wipe is a fault.',
    default: 3600,
    isRare: true,
  },
  repeat: {
    ...SECONDS,
    label: 'Repeat',
    icon: 'repeat',
    hint: 'Sends an unchanged state again. 0 for never.',
    default: 60,
    isRare: true,
  },
  topic: {
    kind: 'text',
    label: 'Topic',
    icon: 'tasks',
    hint: 'Readings with another are ignored. Left blank, two topics are a fault.',
    isRare: true,
  },
} as const satisfies Settings;

export type AlarmSettings = ValuesOf<typeof ALARM_SETTINGS>;

/** Where an alarm at each limit clears, without the binary dust: 0.1 + 0.2 is 0.3. */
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
    if (low >= high) fields.refuse(`low must be below high (${high}), not ${low}.`);
    if (clears.low >= high) {
      const width = significant(high - low, 12);
      fields.refuse(`hysteresis must be less than the ${width} between low and high, not ${hysteresis}.`);
    }
  }
  const isTooLow = NEVER_NEGATIVE.includes(quantity) && clears.high < 0;
  if (hysteresis > 0 && (isTooLow || (quantity === 'ph' && clears.low > HIGHEST_PH))) {
    const point = isTooLow ? clears.high : clears.low;
    fields.refuse(`hysteresis ${hysteresis} could never clear: ${quantity} does not reach ${point}.`);
  }
  return settings;
}
