import type { Device } from '../device';
import { calibrated, driverOf, TEMPERATURE, uncalibrated } from '../values';
import { AQUALABO_LINE, aqualaboModel, measure } from './family';

const PLAN = {
  fields: { temperature: 0, ph: 1, orp: 2, potential: 3 },
  reduced: 'disturbed',
  blocked: 'measurement-failed',
  quietLine: false,
} as const;

const driver = driverOf(
  { temperature: TEMPERATURE, ph: calibrated('ph'), orp: calibrated('orp'), potential: uncalibrated('potential') },
  { sample: (endpoint, _, memory) => measure(endpoint, PLAN, memory) },
);

export const aqualaboPh: Device = {
  ...aqualaboModel,
  model: 'aqualabo-ph',
  label: 'Aqualabo PHEHT pH / redox',
  evidence: ['manual'],
  factory: { ...AQUALABO_LINE, address: 20 },
  kinds: { PHEHT: {} },
  settings: {},
  configure: () => driver,
};
