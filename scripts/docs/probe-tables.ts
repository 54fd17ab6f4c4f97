import { Fields } from '../../src/common/fields';
import { type CalibrationRules, type Margin, QUANTITIES } from '../../src/common/quantities';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { STARTING_PROFILES } from '../../src/probes/devices/custom/presets';
import type { Device, Driver } from '../../src/probes/devices/device';
import { PROFILE_MODELS } from '../../src/probes/devices/models';
import {
  describeEvidence,
  describeFactorySettings,
  describeLine,
  type Evidence,
} from '../../src/probes/devices/origin';
import { code, type Generators, table } from './markdown';

const SOURCES: Record<Evidence, string> = { manual: 'Manual', field: 'Field use', driver: 'Another driver' };
const RULE_HEADINGS = ['One point sets', 'Stable within', 'A check passes within', 'Largest offset'];

const PROBES = DEVICES.filter(({ settings }) => !('profile' in settings));

const nodeOf = ({ model, type }: Device): string => (model ? `\`wq-probe\`, model ${code(model)}` : code(`wq-${type}`));
const sourcesOf = ({ evidence }: Device): string => evidence.map((each) => SOURCES[each]).join(', ');
const anchorOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
const number = (value: number): string => String(Number(value.toPrecision(6)));

function deviceNamed(name: string): Device {
  const device = PROBES.find(({ model, type }) => (model ?? `wq-${type}`) === name);
  if (!device) throw new Error(`The manual describes a probe ${name}, which the catalogue lacks.`);
  return device;
}

/** The device, set up in each of the ways that change its values or their units. */
function driversOf(device: Device): Driver[] {
  const { measures, unit, fitted } = device.settings as Partial<Device['settings']>;
  const choicesOf = (setting: typeof unit): readonly (string | undefined)[] =>
    setting && 'choices' in setting ? setting.choices : [undefined];
  const unitsFor = (measured = ''): readonly (string | undefined)[] =>
    (unit?.kind === 'choice' ? unit.narrowedBy?.choices[measured] : undefined) ?? choicesOf(unit);
  return choicesOf(measures).flatMap((measured) =>
    unitsFor(measured).map((each) =>
      device.configure(new Fields({ measures: measured, unit: each, fitted: choicesOf(fitted) }, 'BAD_CONFIG')),
    ),
  );
}

function range([min, max]: readonly [number, number] = [-Infinity, Infinity]): string {
  if (max === Infinity) return min === -Infinity ? '' : `${number(min)} or more`;
  return min === -Infinity ? `Up to ${number(max)}` : `${number(min)} to ${number(max)}`;
}

function valueRows(driver: Driver): string[][] {
  const calibrations = [driver, ...(driver.siblings?.() ?? [])].map(({ calibration }) => calibration);
  return Object.entries(driver.units).map(([name, unit]) => {
    const calibration = calibrations.find(({ quantity }) => quantity === name);
    const place = calibration?.flash ? 'In the probe' : 'On the station';
    const limits = name in driver.limits ? driver.limits[name].usual : undefined;
    return [code(name), unit || 'Not known', range(limits), calibration ? place : ''];
  });
}

const APPLIES = {
  'at once': 'It applies at once',
  'after a power cycle': 'It applies after a power cycle',
  unknown: 'It may need a power cycle',
};

function addressChangeOf({ addressChange }: Device): string {
  if (!addressChange) return 'Not with this package';
  return `With \`setAddress\`, from 1 to ${addressChange.max}. ${APPLIES[addressChange.applies]}`;
}

function probeTables(device: Device): string {
  const { factory, power, warmup } = device;
  const facts = [
    ['Power and wiring', power ?? 'Not known. Follow the label on the cable'],
    ['Factory line settings', factory ? describeLine(factory) : 'Not known'],
    ['Factory address', String(factory?.address ?? 'Not known')],
    ['Changing the address', addressChangeOf(device)],
    ['Default warm-up', `${warmup} s`],
    ['Main value', [...new Set(driversOf(device).map(({ headline }) => code(headline)))].join(' or ')],
    ['Sources', sourcesOf(device)],
  ];
  const values = new Map(driversOf(device).flatMap((driver) => valueRows(driver).map((row) => [row.join(), row])));
  return [
    table(['Node', nodeOf(device)], facts),
    table(['Value', 'Unit', 'Accepted range', 'Calibration is stored'], [...values.values()]),
  ].join('\n\n');
}

function margin({ absolute, relative }: Margin): string {
  return relative ? `${number(absolute)}, or ${number(100 * relative)} % of the value` : number(absolute);
}

function ruleCells({ onePointSets, band, tolerance, offset }: CalibrationRules): string[] {
  return [onePointSets === 'gain' ? 'Gain' : 'Offset', margin(band), margin(tolerance), number(offset.max)];
}

export const PROBE_TABLES: Generators = {
  probes: () =>
    table(
      ['Probe', 'Node', 'Sources'],
      PROBES.map((device) => [`[${device.label}](#${anchorOf(device.label)})`, nodeOf(device), sourcesOf(device)]),
    ),

  probe: (name) => `### ${deviceNamed(name).label}\n\n${probeTables(deviceNamed(name))}`,

  'profile-models': () =>
    PROFILE_MODELS.flatMap(({ id, label, notes = [] }) => [
      `### ${label}`,
      probeTables(deviceNamed(id)),
      notes.map((note) => `- ${note}`).join('\n'),
    ]).join('\n\n'),

  'starting-profiles': () =>
    STARTING_PROFILES.flatMap(({ label, factory, evidence, notes = [] }) => [
      `### ${label}`,
      `${describeEvidence(evidence)} ${factory ? describeFactorySettings(factory) : 'Its factory settings are not known.'}`,
      notes.map((note) => `- ${note}`).join('\n'),
    ]).join('\n\n'),

  quantities: () =>
    table(
      ['Quantity', 'Unit', ...RULE_HEADINGS],
      Object.entries(QUANTITIES).map(([name, { unit, calibration }]) => [code(name), unit, ...ruleCells(calibration)]),
    ),

  'kind-codes': () =>
    table(
      ['Code', 'Probe'],
      PROBES.flatMap(({ kinds, label }) => (kinds ? [[Object.keys(kinds).map(code).join(', '), label]] : [])),
    ),
};
