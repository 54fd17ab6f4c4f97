import type { Device } from '../device';
import { driverOf, ORP, PH, POTENTIAL, TEMPERATURE } from '../quantities';
import { aqualaboModel, measure } from './family';

const PLAN = {
  fields: { temperature: 0, ph: 1, orp: 2, potential: 3 },
  reduced: 'disturbed',
  blocked: 'measurement-failed',
  quietLine: false,
} as const;

const driver = driverOf(
  { temperature: TEMPERATURE, ph: PH, orp: ORP, potential: POTENTIAL },
  { sample: (endpoint, _, memory) => measure(endpoint, PLAN, memory) },
);

export const aqualaboPh: Device = {
  ...aqualaboModel,
  model: 'aqualabo-ph',
  label: 'Aqualabo PHEHT pH / redox',
  evidence: ['manual'],
  kinds: { PHEHT: {} },
  settings: {},
  configure: () => driver,
};
