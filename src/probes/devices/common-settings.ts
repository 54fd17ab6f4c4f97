import { SECONDS, type Setting, type Settings } from '../../common/settings/setting';

export const MEASURES = {
  kind: 'choice',
  label: 'Measures',
  icon: 'flask',
  hint: 'What this probe is built to measure.',
} as const;
export const UNIT = {
  kind: 'choice',
  label: 'Unit',
  icon: 'balance-scale',
  hint: 'The unit in which the node reports the main value.',
} as const;

export const CONDUCTIVITY_UNIT = { ...UNIT, choices: ['mS/cm', 'µS/cm'], default: 'mS/cm' } as const satisfies Setting;

/** What an oxygen reading is compensated with. */
export const COMPENSATIONS = {
  pressure: {
    kind: 'source',
    label: 'Air pressure',
    icon: 'tachometer',
    hint: 'The air pressure at the site, not reduced to sea level. The oxygen value is calculated with it.',
    default: 1013.25,
    min: 500,
    max: 1200,
    unit: 'hPa',
  },
  salinity: {
    kind: 'source',
    label: 'Salinity',
    icon: 'tint',
    hint: 'The salinity of the water: 0 for fresh water, about 35 for sea water. Choose the type probe to take it from a conductivity probe.',
    default: 0,
    min: 0,
    max: 70,
    unit: 'PSU',
  },
  temperature: {
    kind: 'source',
    label: 'Temperature',
    icon: 'thermometer-half',
    hint: 'The water temperature, for a probe that is set to use an external one. If blank, none is sent.',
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
  hint: 'Readings are flagged when a compensation value from a message or a probe is older than this. Set 0 for no limit.',
  default: 3600,
  isRare: true,
  isForMessageSources: true,
} as const satisfies Setting;
