import { messageOf, quote } from '../../common/errors';
import { Fields, isRecord } from '../../common/fields';
import { readSettings } from '../../common/settings/read';
import { NAME, SECONDS, type Settings, type ValuesOf } from '../../common/settings/setting';
import { BYTE_ORDERS } from '../../probes/devices/custom/profile';
import { registersOf } from './layout';

export const MOST_SLOTS = 256;
const SLOT_KEYS = ['topic', 'quantity', 'unit'];

export const PLC_SETTINGS = {
  name: NAME,
  host: {
    kind: 'text',
    label: 'Listen on',
    icon: 'globe',
    hint: 'With 127.0.0.1, only this computer can connect. For a PLC, enter this computer’s address in the PLC’s network. 0.0.0.0 means every network.',
    default: '127.0.0.1',
    isOneLine: true,
  },
  port: {
    kind: 'number',
    label: 'Port',
    icon: 'plug',
    hint: 'The TCP port. The usual Modbus port, 502, needs special rights on Linux.',
    default: 1502,
    min: 1,
    max: 65535,
    whole: true,
  },
  slots: {
    kind: 'table',
    label: 'Values',
    icon: 'list-ol',
    hint: `The values to serve, up to ${MOST_SLOTS}. Each has a topic, a quantity and optionally a unit, and takes four registers. The topic is that of the sensor node, which is its name by default.`,
    isRequired: true,
    whenMissing: 'Open the node, and add the values that the PLC should read.',
  },
  order: {
    kind: 'choice',
    label: 'Byte order',
    icon: 'exchange',
    hint: 'The order of a float’s four bytes. ABCD has the high word first, and CDAB the low word.',
    choices: BYTE_ORDERS,
    default: 'ABCD',
  },
  silentAfter: {
    ...SECONDS,
    label: 'Silent after',
    icon: 'bell-slash-o',
    hint: 'After this time without a reading, a value has failed. Allow time for three readings.',
    default: 180,
    min: 0.1,
  },
  substitute: {
    kind: 'text',
    label: 'Substitute',
    icon: 'ban',
    hint: 'What is sent in place of a value that is not good: NaN, or a number that cannot be a measurement, such as -9999.',
    default: 'NaN',
  },
} as const satisfies Settings;

/** Which value a slot of four registers serves. */
export interface SlotSettings {
  topic: string;
  quantity: string;
  unit?: string;
}

export type PlcSettings = Omit<ValuesOf<typeof PLC_SETTINGS>, 'slots' | 'substitute'> & {
  slots: SlotSettings[];
  substitute: number;
};

export function readPlcSettings(fields: Fields): PlcSettings {
  const settings = readSettings(PLC_SETTINGS, fields);
  return {
    ...settings,
    slots: readSlots(settings.slots, fields),
    substitute: readSubstitute(settings.substitute, fields),
  };
}

function readSlots(given: unknown, fields: Fields): SlotSettings[] {
  let list = given;
  try {
    if (typeof given === 'string') list = JSON.parse(given);
  } catch (error) {
    fields.refuse(`slots is not valid JSON (${messageOf(error)}).`, 'slots');
  }
  if (!Array.isArray(list)) return fields.refuse(`slots must be a list, not ${quote(list)}.`, 'slots');
  if (list.length === 0 || list.length > MOST_SLOTS) {
    fields.refuse(`slots must have 1 to ${MOST_SLOTS} values, not ${list.length}.`, 'slots');
  }
  return list.map((slot: unknown, index) => {
    const refuse = (why: string): never =>
      fields.refuse(`in slots, the value at register ${registersOf(index).value} ${why}.`, 'slots');
    if (!isRecord(slot)) return refuse(`must have a topic and a quantity, but is ${quote(slot)}`);
    for (const [key, value] of Object.entries(slot)) {
      // A misspelt unit would switch off the check of the unit.
      if (!SLOT_KEYS.includes(key)) refuse(`has ${quote(key)}, but takes only topic, quantity and unit`);
      if (value != null && typeof value !== 'string' && typeof value !== 'number')
        refuse(`must have text as its ${key}`);
    }
    const parts = new Fields(slot, 'BAD_CONFIG');
    const required = (key: string): string => parts.text(key) ?? refuse(`has no ${key}`);
    return { topic: required('topic'), quantity: required('quantity'), unit: parts.text('unit') };
  });
}

function readSubstitute(text: string, fields: Fields): number {
  if (text.toLowerCase() === 'nan') return NaN;
  const refuse = (why: string): never =>
    fields.refuse(`substitute ${why} Use NaN, or a number such as -9999.`, 'substitute');
  let substitute: number;
  try {
    substitute = Math.fround(fields.toNumber('substitute', text));
  } catch {
    return refuse(`${quote(text)} is not a clear number.`);
  }
  if (substitute === 0) refuse('must not be 0, which would look like a measurement.');
  return Number.isFinite(substitute) ? substitute : refuse(`${quote(text)} is too large for a float.`);
}
