import { COMPENSATION_MAX_AGE, COMPENSATIONS } from '../devices/common-settings';
import type { Device, Driver } from '../devices/device';
import { readSettings } from '../../common/settings/read';
import { BUS, NAME, SECONDS, type Settings } from '../../common/settings/setting';
import { quote } from '../../common/errors';
import { ADDRESS, type Fields } from '../../common/fields';

/** Times are in milliseconds. */
export interface SensorSettings {
  name: string;
  group?: string;
  /** How an error names the node to another. */
  mention: string;
  address: number;
  topic: string;
  /** 0 reads only on input. */
  interval: number;
  samples: number;
  sampleGap: number;
  average: 'mean' | 'median';
  warmup: number;
  holdOff: number;
  /** 0 is never. */
  stuckAfter: number;
  spikes: boolean;
  calibrationInterval?: number;
  probeId?: string;
  driver: Driver;
}

const DAY = 86_400_000;

const FIRST = {
  name: NAME,
  group: {
    kind: 'text',
    label: 'Group',
    icon: 'map-marker',
    hint: 'The place of the probe, such as a tank or a hall. The station page shows the probes of one group together.',
    placeholder: 'For example, Tank 1',
  },
  bus: BUS,
  address: {
    kind: 'number',
    label: 'Address',
    icon: 'hashtag',
    hint: 'The probe’s Modbus address. Each device on a line needs its own.',
    ...ADDRESS,
    default: 1,
  },
  interval: {
    ...SECONDS,
    label: 'Read every',
    icon: 'repeat',
    hint: 'The time between two readings. Set 0 to read only when a message arrives.',
    default: 10,
  },
} as const satisfies Settings;

const LAST = {
  topic: {
    kind: 'text',
    label: 'Topic',
    icon: 'tasks',
    hint: 'The topic of each reading. If it is blank, the node’s name is used, or else its type and address.',
    placeholder: 'The name, or else type/address',
    isRare: true,
  },
  samples: {
    kind: 'number',
    label: 'Samples',
    icon: 'clone',
    hint: 'The number of samples that are averaged into one reading.',
    default: 1,
    min: 1,
    max: 100,
    whole: true,
    isRare: true,
  },
  sampleGap: {
    ...SECONDS,
    label: 'Sample gap',
    icon: 'arrows-h',
    hint: 'The time between the samples of one reading.',
    default: 1,
    isRare: true,
  },
  average: {
    kind: 'choice',
    label: 'Average',
    icon: 'compress',
    hint: 'How the samples are combined. A median of 3 samples or more ignores a bubble or a passing wiper.',
    choices: ['mean', 'median'],
    names: { mean: 'Mean', median: 'Median' },
    default: 'mean',
    isRare: true,
  },
  warmup: {
    ...SECONDS,
    label: 'Warm-up',
    icon: 'hourglass-start',
    hint: 'How long the node waits before it uses the probe’s values. It counts from the probe’s first answer after a start or an outage.',
    default: 0,
    isRare: true,
  },
  stuckAfter: {
    ...SECONDS,
    label: 'Stuck after',
    icon: 'snowflake-o',
    hint: 'Readings are flagged when no value has changed for this long. Set 0 to turn this off.',
    default: 900,
    isRare: true,
  },
  spikes: {
    kind: 'boolean',
    label: 'Spikes',
    icon: 'bolt',
    check: 'Flag a sudden jump',
    hint: 'A real, fast change is then flagged for up to two readings, which delays an alarm.',
    default: false,
    isRare: true,
  },
  probeId: {
    kind: 'text',
    label: 'Probe ID',
    icon: 'barcode',
    hint: 'The probe’s serial number. If you enter it, the node refuses any other probe at this address.',
    isRare: true,
  },
  holdOff: {
    ...SECONDS,
    label: 'Hold-off',
    icon: 'pause',
    hint: 'Readings stay flagged this long after a calibration.',
    default: 60,
    isRare: true,
  },
  calibrationInterval: {
    kind: 'number',
    label: 'Calibrate every',
    icon: 'calendar-check-o',
    hint: 'The probe shows as due this long after its last calibration or passed check. Leave it blank or set 0 for no reminder.',
    min: 0,
    max: 36_500,
    unit: 'days',
    isRare: true,
  },
} as const satisfies Settings;

const LABEL_HINT =
  'Your own label for this probe. Its correction is stored under the label, so give a replacement probe a new label.';

/** The settings that every sensor node has, with this device's defaults. */
function commonSettings(device: Device): { first: typeof FIRST; last: typeof LAST } {
  const withDefault = <S extends { default: number }>(setting: S, value: number | undefined): S => ({
    ...setting,
    default: value ?? setting.default,
  });
  return {
    first: { ...FIRST, interval: withDefault(FIRST.interval, device.interval) },
    last: {
      ...LAST,
      sampleGap: withDefault(LAST.sampleGap, device.refresh),
      warmup: withDefault(LAST.warmup, device.warmup),
      stuckAfter: withDefault(LAST.stuckAfter, device.stuckAfter),
      probeId: { ...LAST.probeId, ...(!device.hasSerialNumber && { hint: LABEL_HINT as typeof LAST.probeId.hint }) },
    },
  };
}

/** Every setting of a node that reads this device, in the order of its form. `wq-probe` also has `model`. */
export function sensorSettingsOf(device: Device): Settings {
  const { first, last } = commonSettings(device);
  const sources = Object.fromEntries(device.compensations.map((name) => [name, COMPENSATIONS[name]]));
  const maxAge: Settings = device.compensations.length > 0 ? { compensationMaxAge: COMPENSATION_MAX_AGE } : {};
  return { ...first, ...device.settings, ...sources, ...maxAge, ...last };
}

export function readSensorSettings(fields: Fields, device: Device): SensorSettings {
  const { first, last } = commonSettings(device);
  const values = readSettings({ ...first, ...last }, fields);
  const { name = '', address, interval, calibrationInterval } = values;
  const id = quote(fields.raw('id'));
  return {
    name,
    group: values.group,
    mention: name ? `${quote(name)} (id ${id})` : `the one with id ${id}`,
    address,
    topic: values.topic ?? (name || `${device.model ?? device.type}/${address}`),
    interval: interval === 0 ? 0 : Math.max(1000 * interval, 1),
    samples: values.samples,
    sampleGap: 1000 * values.sampleGap,
    average: values.average,
    warmup: 1000 * values.warmup,
    holdOff: 1000 * values.holdOff,
    stuckAfter: 1000 * values.stuckAfter,
    spikes: values.spikes,
    calibrationInterval: calibrationInterval ? calibrationInterval * DAY : undefined,
    probeId: values.probeId,
    driver: device.configure(fields),
  };
}
