import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { helpOf } from '../../scripts/build-help';
import { NODE_DECLARATIONS } from '../../scripts/node-declarations';
import { TOOL_COMMANDS } from '../../src/probes/commands/bus-tool';
import { supportedCommands } from '../../src/probes/commands/command';
import { SENSOR_COMMANDS } from '../../src/probes/commands/command-queue';
import { PRESETS } from '../../src/probes/devices/custom/presets';
import { DEVICES } from '../../src/probes/devices/catalogue';
import { FLAG_MESSAGES } from '../../src/browser/page/messages';
import { sensorSettingsOf } from '../../src/probes/sensors/settings';
import { SECONDS } from '../../src/common/settings/setting';
import { Fields } from '../../src/common/fields';

const ROOT = join(__dirname, '..', '..');
const REFERENCE = readFileSync(join(ROOT, 'docs', 'reference.md'), 'utf8');
const FLAGS = Object.keys(FLAG_MESSAGES).sort();

const nameOf = ({ model, type }) => model ?? `wq-${type}`;
const codesIn = (text = '') => [...text.matchAll(/`(.+?)`/g)].map(([, code]) => code);

/** The text beneath a heading, up to the next of its rank or above. */
function section(title) {
  const [, rank, rest] = new RegExp(`^(#+) ${title}\n([^]*)`, 'm').exec(REFERENCE) ?? assert.fail(`no ${title}`);
  return rest.split(new RegExp(`^#{1,${rank.length}} `, 'm'))[0];
}

/** The rows, by their headings, of every table that has this heading. */
function rowsWith(heading, text) {
  return (text.match(/(^\|.*\n)+/gm) ?? []).flatMap((table) => {
    const cellsOf = (line) => line.split('|').slice(1, -1);
    const [head, , ...rows] = table.trim().split('\n').map(cellsOf);
    const headings = head.map((cell) => cell.trim().replaceAll('`', ''));
    const toRow = (cells) => Object.fromEntries(cells.map((cell, index) => [headings[index], cell.trim()]));
    return headings.includes(heading) ? rows.map(toRow) : [];
  });
}

const documented = ({ Setting, Default, Range }) => ({
  name: codesIn(Setting)[0],
  default: Default.replaceAll('`', ''),
  range: codesIn(Range).join() || Range.replace('−', '-'),
});

function declared([name, { default: value = '', isRequired, choices, min, max, unit }]) {
  const isOpen = max === undefined || max === SECONDS.max;
  const words = min === undefined ? [] : isOpen ? [min, unit, 'or more'] : [min, 'to', max, unit];
  const range = choices?.join() ?? words.filter((word) => word !== undefined).join(' ');
  return { name, default: isRequired ? 'required' : String(value), range };
}

function assertAgree(rows, settings) {
  const byName = (a, b) => a.name.localeCompare(b.name);
  const entries = Object.entries(settings).filter(([name]) => name !== 'name');
  assert.deepEqual(rows.map(documented).sort(byName), entries.map(declared).sort(byName));
}

/** The device, set up in each of the ways that change its payload. */
function driversOf(device) {
  const { measures, unit, fitted } = device.settings;
  return (measures?.choices ?? [undefined]).map((choice) => {
    const settings = { measures: choice, unit: unit?.narrowedBy?.choices[choice][0], fitted: fitted?.choices };
    return device.configure(new Fields({ ...settings, profile: PRESETS[0].profile }, 'BAD_CONFIG'));
  });
}

/** Those that no setting names. */
function quantitiesOf(device) {
  const { fitted, profile, measures, unit } = device.settings;
  const chosen = fitted?.choices ?? (unit?.narrowedBy ? measures.choices : []);
  const all = profile ? [] : driversOf(device).flatMap(({ units }) => Object.keys(units));
  return [...new Set(all)].filter((name) => name !== 'temperature' && !chosen.includes(name)).sort();
}

describe('the reference', () => {
  const hasOwnTable = (type) => type !== 'wq-bus-tool' && !NODE_DECLARATIONS[type].isSensor;
  for (const type of Object.keys(NODE_DECLARATIONS).filter(hasOwnTable)) {
    it(`has the settings, defaults and ranges of ${type}`, () => {
      assertAgree(rowsWith('Setting', section(`\`${type}\``)), NODE_DECLARATIONS[type].settings);
    });
  }

  const devices = rowsWith('warmup', section('Sensor nodes'));
  it('lists every sensor node and model', () => {
    assert.deepEqual(devices.flatMap((row) => codesIn(row['Node or model'])).sort(), DEVICES.map(nameOf).sort());
  });

  for (const device of DEVICES) {
    it(`has the settings, defaults and ranges of ${nameOf(device)}`, () => {
      const isFor = ({ 'Node or model': cell }) => cell === undefined || codesIn(cell).includes(nameOf(device));
      const own = devices.find(isFor);
      const rows = rowsWith('Setting', section('Sensor nodes'))
        .filter(isFor)
        .map((row) => (row.Default === 'by probe' ? { ...row, Default: own[codesIn(row.Setting)[0]] } : row));
      assertAgree(rows, sensorSettingsOf(device));
    });
  }

  it('explains every flag', () => {
    assert.deepEqual(
      rowsWith('Flag', REFERENCE)
        .flatMap(({ Flag }) => codesIn(Flag))
        .sort(),
      FLAGS,
    );
  });

  for (const [title, commands] of [
    ['Commands', SENSOR_COMMANDS],
    ['`wq-bus-tool`', TOOL_COMMANDS],
  ]) {
    it(`has every command and its arguments under ${title}`, () => {
      const rows = rowsWith('Command', section(title));
      assert.deepEqual(rows.flatMap(({ Command }) => codesIn(Command)).sort(), Object.keys(commands).sort());
      const ofStandard = rowsWith('Argument', section(title)).flatMap(({ Argument }) => codesIn(Argument));
      for (const { Command, 'Arguments (? is optional)': cell } of rows) {
        const named = [...codesIn(cell.replace(/\(.*?\)/g, '')), ...(/A standard/.test(cell) ? ofStandard : [])];
        for (const name of codesIn(Command)) {
          const takes = commands[name].takes.filter((each) => each !== 'operator' && each !== 'note');
          assert.deepEqual(named.sort(), takes.sort(), name);
        }
      }
    });
  }
});

describe("each node's help", () => {
  const helps = Object.fromEntries(Object.keys(NODE_DECLARATIONS).map((type) => [type, helpOf(ROOT, type)]));
  const devicesOf = (type) => DEVICES.filter((device) => `wq-${device.type}` === type);
  const messagesIn = (help) => [...help.matchAll(/<pre>(.*?)<\/pre\s*>/gs)].map(([, json]) => JSON.parse(json));

  it('lists its settings, with their defaults and ranges', () => {
    for (const [type, { settings, models }] of Object.entries(NODE_DECLARATIONS)) {
      for (const [name, { label, default: value, min, max }] of Object.entries(settings)) {
        if (name === 'name' || name === 'bus') continue;
        const entry = helps[type].split('\n').find((line) => line.startsWith(`<dt>${label} `) && line.includes(name));
        assert.ok(entry, `${type} lacks ${name}`);
        if (value !== undefined && !models) assert.ok(entry.includes(`Default: <code>${value}<`), entry);
        if (max !== undefined && max !== SECONDS.max) assert.ok(entry.includes(`${min} to ${max}`), entry);
      }
    }
  });

  it('names in bold only what its form has', () => {
    const others = ['Find probes', 'Test read', 'More settings', 'Water quality', 'Register map'];
    for (const [type, { settings }] of Object.entries(NODE_DECLARATIONS)) {
      const labels = [...others, ...Object.values(settings).map(({ label }) => label)];
      for (const [, bold] of helps[type].replace(/\s+/g, ' ').matchAll(/<b ?>([^<.]+)<\/b ?>/g)) {
        assert.ok(labels.includes(bold), `${type} has no ${bold}`);
      }
    }
  });

  it('describes each model with its warm-up, each value and each flag', () => {
    for (const device of DEVICES) {
      const help = helps[`wq-${device.type}`];
      const part = device.model ? help.split(/<h[34]>/).find((each) => each.startsWith(`${device.label}<`)) : help;
      assert.ok(part, `there is no help for ${nameOf(device)}`);
      if (device.model) assert.ok(part.includes(`Warm-up ${device.warmup} s`), part);
      for (const name of quantitiesOf(device)) assert.ok(part.includes(`>${name}<`), `${nameOf(device)} lacks ${name}`);
      for (const flag of FLAGS) assert.ok(help.includes(`<dt>${flag}<`), `${nameOf(device)} lacks ${flag}`);
    }
  });

  it('has a message to copy for each command that the node supports, and for no other', () => {
    const supported = (device) =>
      driversOf(device).flatMap((driver) => supportedCommands(SENSOR_COMMANDS, { device, settings: { driver } }));
    for (const [type, help] of Object.entries(helps)) {
      const isTool = type === 'wq-bus-tool';
      const expected = isTool ? Object.keys(TOOL_COMMANDS) : [...new Set(devicesOf(type).flatMap(supported))];
      const messages = messagesIn(help);
      assert.deepEqual(messages.map(({ command }) => command).sort(), expected.sort(), type);
      for (const { command, ...args } of messages) {
        const { takes } = (isTool ? TOOL_COMMANDS : SENSOR_COMMANDS)[command];
        for (const name of Object.keys(args)) assert.ok(takes.includes(name), `${command} takes no ${name}`);
      }
    }
  });
});
