import type { Setting, Settings } from '../../src/common/settings/setting';
import { DEVICES } from '../../src/probes/devices/catalogue';
import type { Device } from '../../src/probes/devices/device';
import { sensorSettingsOf } from '../../src/probes/sensors/settings';
import { NODE_DECLARATIONS } from '../node-declarations';
import { rangeText } from '../setting-range';
import { code, type Generators, table } from './markdown';

const HEADINGS = ['Setting', 'In the form', 'Default', 'Range', 'Meaning'];
const DEFAULT_COLUMN = HEADINGS.indexOf('Default');

const nameOf = ({ model, type }: Device): string => code(model ?? `wq-${type}`);

function defaultOf(setting: Setting): string {
  if (setting.isRequired) return 'required';
  if (!('default' in setting) || setting.default === undefined) return '';
  return typeof setting.default === 'number' ? String(setting.default) : code(setting.default);
}

function rangeOf(setting: Setting): string {
  if ('choices' in setting) return setting.choices.map(code).join(', ');
  return setting.kind === 'number' || setting.kind === 'source' ? (rangeText(setting) ?? '') : '';
}

function meaningOf(setting: Setting): string {
  const conditions = Object.entries(setting.readWhen ?? {}).map(
    ([name, values]) => `Used only when ${code(name)} is ${values.map(code).join(' or ')}.`,
  );
  const blank =
    setting.kind === 'text' && !setting.hint && setting.placeholder && `If it is blank: ${setting.placeholder}.`;
  const check = setting.kind === 'boolean' && `${setting.check}.`;
  return [check, setting.hint, !setting.isRequired && blank, ...conditions].filter(Boolean).join(' ');
}

function rowsOf(settings: Settings): string[][] {
  return Object.entries(settings)
    .filter(([name]) => name !== 'name')
    .map(([name, setting]) => [code(name), setting.label, defaultOf(setting), rangeOf(setting), meaningOf(setting)]);
}

const settingsOfDevices = DEVICES.map((device) => ({ device, rows: rowsOf(sensorSettingsOf(device)) }));

/** The rows that the devices have for this setting. */
const rowsFor = (name: string): string[][] =>
  settingsOfDevices.flatMap(({ rows }) => rows.filter(([other]) => other === name));
const isCommon = ([name]: string[]): boolean => rowsFor(name).length === DEVICES.length;
const hasOwnDefault = ([name]: string[]): boolean => new Set(rowsFor(name).map((row) => row[DEFAULT_COLUMN])).size > 1;
const commonRows = settingsOfDevices[0].rows.filter(isCommon);

export const SETTINGS_TABLES: Generators = {
  settings: (type) => table(HEADINGS, rowsOf(NODE_DECLARATIONS[type].settings)),

  'sensor-settings': () =>
    table(
      HEADINGS,
      commonRows.map((row) => (hasOwnDefault(row) ? row.with(DEFAULT_COLUMN, 'by probe') : row)),
    ),

  'sensor-defaults': () => {
    const names = commonRows.filter(hasOwnDefault).map(([name]) => name);
    const rows = DEVICES.map((device, index) => [
      nameOf(device),
      ...names.map((name) => rowsFor(name)[index][DEFAULT_COLUMN]),
    ]);
    return table(['Node or model', ...names], rows);
  },

  'device-settings': () => {
    const byRow = new Map<string, { row: string[]; devices: string[] }>();
    for (const { device, rows } of settingsOfDevices) {
      for (const row of rows.filter((each) => !isCommon(each))) {
        const devices = byRow.get(row.join())?.devices ?? [];
        byRow.set(row.join(), { row, devices: [...devices, nameOf(device)] });
      }
    }
    const rows = [...byRow.values()].map(({ row, devices }) => [devices.join(', '), ...row]);
    return table(['Node or model', ...HEADINGS], rows);
  },
};
