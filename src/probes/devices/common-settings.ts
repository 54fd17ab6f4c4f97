import { SECONDS, type Setting, type Settings } from '../../common/settings/setting';

export const MEASURES = { kind: 'choice', label: 'Measures', icon: 'flask' } as const;
export const UNIT = { kind: 'choice', label: 'Unit', icon: 'balance-scale' } as const;

export const CONDUCTIVITY_UNIT = { ...UNIT, choices: ['mS/cm', 'µS/cm'], default: 'mS/cm' } as const satisfies Setting;

/** What an oxygen reading is compensated with. */
export const COMPENSATIONS = {
  pressure: {
    kind: 'source',
    label: 'Air pressure',
    icon: 'tachometer',
    default: 1013.25,
    min: 500,
    max: 1200,
    unit: 'hPa',
  },
  salinity: { kind: 'source', label: 'Salinity', icon: 'tint', default: 0, min: 0, max: 70, unit: 'PSU' },
  temperature: {
    kind: 'source',
    label: 'Temperature',
    icon: 'thermometer-half',
    hint: 'For a probe set to use an external temperature. Blank sends none.',
    min: -10,
    max: 100,
    unit: '°C',
    isRare: true,
  },
} as const satisfies Settings;

/** It is read only if one of the compensations comes from a message. */
export const COMPENSATION_MAX_AGE = {
  ...SECONDS,
  label: 'Stale after',
  icon: 'hourglass-end',
  hint: 'A value from a message is flagged at this age. 0 is never.',
  default: 3600,
  isRare: true,
  isForMessageSources: true,
} as const satisfies Setting;
