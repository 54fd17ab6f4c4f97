import type { Fields } from '../../common/fields';
import { significant } from '../../common/numbers';
import { QUANTITIES, quantityNamed } from '../../common/quantities';
import { defaultOf, readSetting, readSettings } from '../../common/settings/read';
import { NAME, SECONDS, type Setting, type Settings, type ValuesOf } from '../../common/settings/setting';
import { ALARM_SETTINGS } from '../alarm/settings';

export const CONTROL_SETTINGS = {
  name: NAME,
  use: {
    kind: 'choice',
    label: 'Use',
    icon: 'magic',
    hint: 'Choosing one fills in safe settings. A dosing pump must have a run limit, and must not be set to run in a fault or a hold.',
    choices: ['aerator', 'dosing', 'other'],
    names: { aerator: 'Aerator', dosing: 'Dosing pump', other: 'Something else' },
  },
  quantity: ALARM_SETTINGS.quantity,
  unit: {
    ...ALARM_SETTINGS.unit,
    hint: 'The unit of the setpoint and the band. A reading in another unit is a fault.',
  },
  action: {
    kind: 'choice',
    label: 'Action',
    icon: 'exchange',
    hint: 'What the pump or aerator does to the value. Acid lowers the pH, and an aerator raises the oxygen.',
    choices: ['raise', 'lower'],
    names: { raise: 'Raise: run while the value is too low', lower: 'Lower: run while the value is too high' },
    isRequired: true,
  },
  setpoint: {
    kind: 'number',
    label: 'Setpoint',
    icon: 'crosshairs',
    hint: 'The output stops when the value reaches this.',
    isRequired: true,
  },
  band: {
    kind: 'number',
    label: 'Band',
    icon: 'arrows-v',
    hint: 'The output starts when the value is this far short of the setpoint. With pulses, it runs all the time from there.',
    min: 0,
    isRequired: true,
  },
  method: {
    kind: 'choice',
    label: 'Method',
    icon: 'sliders',
    hint: 'How the output follows the value.',
    choices: ['switch', 'pulse'],
    names: { switch: 'Switch on and off', pulse: 'Pulses' },
    about: { pulse: 'Pulses get shorter as the value nears the setpoint, which gives a chemical time to mix.' },
    default: 'switch',
  },
  period: {
    ...SECONDS,
    label: 'Period',
    icon: 'clock-o',
    hint: 'The time from the start of one pulse to the start of the next.',
    default: 60,
    min: 0.1,
    readWhen: { method: ['pulse'] },
  },
  maxRun: {
    ...SECONDS,
    label: 'Run limit',
    icon: 'lock',
    hint: 'After running this long without reaching the setpoint, the control locks until it is reset. Leave it blank for no limit.',
    min: 0.1,
  },
  maxPerDay: {
    ...SECONDS,
    label: 'Daily limit',
    icon: 'calendar',
    hint: 'After running this long in any 24 hours, the control locks until it is reset. Leave it blank for no limit.',
    min: 0.1,
    max: 86_400,
  },
  onFault: {
    kind: 'choice',
    label: 'If the probe fails',
    icon: 'exclamation-triangle',
    hint: 'What the output does without a good value, also from the start until the first one.',
    choices: ['off', 'on'],
    names: { off: 'Off', on: 'On' },
    default: 'off',
  },
  onHold: {
    kind: 'choice',
    label: 'During a hold',
    icon: 'pause',
    hint: 'What the output does while the probe is held, calibrating or wiping.',
    choices: ['off', 'on', 'keep'],
    names: { off: 'Off', on: 'On', keep: 'Keep doing what it did' },
    default: 'off',
  },
  silentAfter: {
    ...ALARM_SETTINGS.silentAfter,
    hint: 'After this time without a good value, there is a fault. Allow time for three readings.',
  },
  interlock: {
    kind: 'boolean',
    label: 'Interlock',
    icon: 'link',
    check: 'Run only with a permit',
    hint: 'For a flow switch or a level switch. The command permit must be repeated within the Silent after time.',
    default: false,
  },
  minOn: {
    ...SECONDS,
    label: 'Minimum on',
    icon: 'hourglass-half',
    hint: 'The shortest time that the output runs. A stop for safety does not wait for it.',
    default: 0,
    isRare: true,
  },
  minOff: {
    ...SECONDS,
    label: 'Minimum off',
    icon: 'hourglass-end',
    hint: 'The shortest time between two runs. A start for a fault, for a hold or by hand does not wait for it.',
    default: 0,
    isRare: true,
  },
  pauseLimit: ALARM_SETTINGS.pauseLimit,
  repeat: {
    ...ALARM_SETTINGS.repeat,
    hint: 'How often an unchanged output is sent again. Keep it well below the relay’s Silent after. Set 0 to send only changes.',
    default: 10,
  },
  topic: ALARM_SETTINGS.topic,
  storageDir: ALARM_SETTINGS.storageDir,
} as const satisfies Settings;

export type ControlSettings = ValuesOf<typeof CONTROL_SETTINGS>;

/** The value at which a switching control starts, and at which pulses fill the whole period. */
export function startPoint({ action, setpoint, band }: Pick<ControlSettings, 'action' | 'setpoint' | 'band'>): number {
  return significant(action === 'raise' ? setpoint - band : setpoint + band, 12);
}

export function readControlSettings(fields: Fields): ControlSettings {
  const settings = readSettings(CONTROL_SETTINGS, fields);
  const { use, quantity, setpoint, band, method, period, minOn, maxRun } = settings;
  if (use === 'dosing' && maxRun === undefined) {
    fields.refuse(
      'maxRun is missing. A dosing pump needs a run limit, such as twice its longest normal run.',
      'maxRun',
    );
  }
  for (const name of ['onFault', 'onHold'] as const) {
    if (use === 'dosing' && settings[name] === 'on') fields.refuse(`${name} must not be on for a dosing pump.`, name);
  }
  if (method === 'pulse' && band === 0) fields.refuse('band must be more than 0 for pulses.', 'band');
  if (method === 'pulse' && minOn >= period) {
    fields.refuse(`minOn must be shorter than the period (${period} s), not ${minOn} s.`, 'minOn');
  }
  const known = quantityNamed(quantity);
  const isImpossible = (value: number): boolean =>
    known !== undefined && ((value < 0 && !known.canBeNegative) || (known === QUANTITIES.ph && value > 14));
  if (isImpossible(setpoint)) fields.refuse(`setpoint is wrong: ${quantity} does not reach ${setpoint}.`, 'setpoint');
  if (method === 'switch' && isImpossible(startPoint(settings))) {
    fields.refuse(`band ${band} could never start it: ${quantity} does not reach ${startPoint(settings)}.`, 'band');
  }
  return settings;
}

/**
 * For a control whose settings are refused, and which gets no readings. An aerator still runs, but nothing does that was
 * meant to have a limit or an interlock.
 */
export function fallbackSettings(fields: Fields): ControlSettings {
  const read = (name: string, setting: Setting): unknown => {
    try {
      return readSetting(name, setting, fields, {}) ?? defaultOf(setting);
    } catch {
      return undefined;
    }
  };
  const { use, onFault, interlock, repeat, storageDir } = CONTROL_SETTINGS;
  const isRestricted =
    read('use', use) === 'dosing' ||
    read('interlock', interlock) !== false ||
    [fields.raw('maxRun'), fields.raw('maxPerDay')].some((limit) => limit !== undefined);
  const blank = Object.fromEntries(Object.keys(CONTROL_SETTINGS).map((name) => [name, undefined]));
  return readSettings(
    CONTROL_SETTINGS,
    fields.with({
      ...blank,
      ...{ quantity: 'value', action: 'raise', setpoint: 0, band: 0 },
      onFault: isRestricted ? 'off' : read('onFault', onFault),
      repeat: read('repeat', repeat),
      storageDir: read('storageDir', storageDir),
    }),
  );
}
