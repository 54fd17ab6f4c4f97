// Each node's settings, in the order of its form. The build makes the markup from this, the browser all the rest.
import { ADDRESS, canonical, type NumberRule } from '../support/fields';
import { unitsOf } from '../water/units';

export type Values = Readonly<Record<string, unknown>>;

interface Basics {
  name: string;
  /** Of Font Awesome 4, which Node-RED ships. */
  icon: string;
  /** What a blank means, if it is one value. */
  fallback?: string | number | boolean;
  /** A new node leaves it blank, with the fallback as its placeholder. */
  startsBlank?: boolean;
  isRequired?: boolean;
  /** Folded away. */
  isRare?: boolean;
  hasHint?: boolean;
  /** Its text is in the node's own locale file; that of all others is in the bus's. */
  hasOwnText?: boolean;
  /** Whether the runtime reads it at all, given the other settings. */
  isRead?(values: Values): boolean;
  /** Whether it is worth showing, if that is less often than it is read. */
  isUseful?(values: Values): boolean;
}

export type Setting = Basics &
  (
    | { kind: 'text'; placeholder?: boolean; isOneLine?: boolean }
    | { kind: 'number' | 'source'; rule: NumberRule }
    | { kind: 'choice'; choices(values: Values): readonly string[]; areNamed?: boolean }
    | { kind: 'boolean' | 'bus' }
  );

export const SOURCE_TYPES = ['num', 'msg', 'flow', 'global', 'env'] as const;
export const CONTROLLER_QUANTITIES = ['conductivity', 'tds', 'salinity', 'resistivity'] as const;
const TRANSPORTS = ['serial', 'rtu-tcp', 'modbus-tcp', 'simulator'];

/** The choice that the runtime would take a value for. */
export function matchChoice<T extends string>(value: unknown, choices: readonly T[]): T | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  return choices.find((choice) => canonical(choice) === canonical(String(value)));
}

export function isVariable(value: unknown): boolean {
  return typeof value === 'string' && /^\$(\{\S+\}|\(\S+\))$/.test(value);
}

/** A transport that comes from a variable could be any. */
function on(...transports: string[]): (values: Values) => boolean {
  return ({ transport }) =>
    isVariable(transport) || transports.includes(matchChoice(transport, TRANSPORTS) ?? 'serial');
}

function choice(name: string, icon: string, choices: string[], more: Partial<Basics> = {}, areNamed = false): Setting {
  return { kind: 'choice', name, icon, choices: () => choices, fallback: choices[0], areNamed, ...more };
}

function named(name: string, icon: string, choices: string[], more: Partial<Basics> = {}): Setting {
  return choice(name, icon, choices, more, true);
}

function number(name: string, icon: string, fallback: number, rule: NumberRule, more: Partial<Basics> = {}): Setting {
  return { kind: 'number', name, icon, fallback, rule, ...more };
}

function source(name: string, icon: string, fallback: number | undefined, rule: NumberRule, more = {}): Setting {
  return { kind: 'source', name, icon, fallback, rule, startsBlank: true, ...more };
}

const RARE = { isRare: true, startsBlank: true, hasHint: true };
const OWN = { hasOwnText: true };
const SECONDS: NumberRule = { min: 0, max: 366 * 24 * 3600, unit: 's' };

const NAME: Setting = { kind: 'text', name: 'name', icon: 'tag', placeholder: true };
const BUS: Setting = { kind: 'bus', name: 'bus', icon: 'sitemap' };
const PRESSURE = source('pressure', 'tachometer', 1013.25, { min: 500, max: 1200, unit: 'hPa' });
const SALINITY = source('salinity', 'tint', 0, { min: 0, max: 70, unit: 'PSU' });
const TEMPERATURE = source('temperature', 'thermometer-half', undefined, { min: -10, max: 100, unit: '°C' }, RARE);
const QUIET_BUS: Setting = { kind: 'boolean', name: 'quietBus', icon: 'volume-off', fallback: false, isRare: true };

function maxAge(...sources: Setting[]): Setting {
  const isRead = (values: Values): boolean =>
    sources.some(({ name }) => values[name] && matchChoice(values[`${name}Type`], ['msg']));
  return number('compensationMaxAge', 'hourglass-end', 3600, SECONDS, { ...RARE, isRead });
}

function sensor(times: { interval: number; refresh: number; warmup: number }, own: Setting[]): Setting[] {
  return [
    NAME,
    BUS,
    number('address', 'hashtag', 1, ADDRESS),
    number('interval', 'repeat', times.interval, SECONDS, { hasHint: true }),
    ...own,
    { kind: 'text', name: 'topic', icon: 'tasks', placeholder: true, isRare: true },
    number('samples', 'clone', 1, { min: 1, max: 100, whole: true }, RARE),
    number('sampleGap', 'arrows-h', times.refresh, SECONDS, RARE),
    number('warmup', 'hourglass-start', times.warmup, SECONDS, RARE),
    { kind: 'text', name: 'probeId', icon: 'barcode', ...RARE, ...OWN },
    number('holdOff', 'pause', 60, SECONDS, RARE),
  ];
}

/** For a quantity that comes from a variable, any unit may be right. */
export function controllerUnits({ measures }: Values): string[] {
  if (isVariable(measures)) return CONTROLLER_QUANTITIES.flatMap(unitsOf);
  return unitsOf(matchChoice(measures, CONTROLLER_QUANTITIES) ?? 'conductivity');
}

const isConductivity = ({ measures }: Values): boolean => !matchChoice(measures, ['salinity']);
const WIRED = { isUseful: on('serial', 'rtu-tcp', 'modbus-tcp') };
const TCP = { isRead: on('rtu-tcp', 'modbus-tcp') };

export const SETTINGS = {
  'wq-bus': [
    NAME,
    named('transport', 'exchange', TRANSPORTS),
    {
      kind: 'text',
      name: 'path',
      icon: 'usb',
      placeholder: true,
      isOneLine: true,
      isRequired: true,
      isRead: on('serial'),
    },
    { kind: 'text', name: 'host', icon: 'server', placeholder: true, isOneLine: true, isRequired: true, ...TCP },
    number('port', 'plug', 502, { min: 1, max: 65535, whole: true }, TCP),
    number('baudRate', 'tachometer', 9600, { min: 300, max: 4_000_000, whole: true, unit: 'baud' }, WIRED),
    named('parity', 'check-square-o', ['none', 'even', 'odd'], { ...WIRED, isRare: true }),
    number('stopBits', 'step-forward', 1, { min: 1, max: 2, whole: true }, { ...RARE, ...WIRED }),
    number('timeout', 'clock-o', 500, { min: 1, max: 60_000, unit: 'ms' }, RARE),
    number('retries', 'repeat', 2, { min: 0, max: 10, whole: true }, RARE),
    number('gap', 'arrows-h', 0, { min: 0, max: 10_000, unit: 'ms' }, { ...RARE, ...WIRED }),
    named('echo', 'retweet', ['auto', 'on', 'off'], { isUseful: on('serial', 'rtu-tcp'), isRare: true, hasHint: true }),
  ],
  'wq-conductivity': sensor({ interval: 10, refresh: 2.7, warmup: 12 }, [
    named('measures', 'flask', ['conductivity', 'salinity'], OWN),
    choice('unit', 'balance-scale', ['mS/cm', 'µS/cm'], { isRead: isConductivity }),
    number('tdsFactor', 'times', 0.64, { min: 0.1, max: 2 }, { ...RARE, ...OWN, isRead: isConductivity }),
  ]),
  'wq-oxygen': sensor({ interval: 10, refresh: 1.6, warmup: 10 }, [
    PRESSURE,
    SALINITY,
    maxAge(PRESSURE, SALINITY),
    named('scale', 'percent', ['fraction', 'percent'], { ...OWN, isRare: true, hasHint: true }),
  ]),
  'wq-ph': sensor({ interval: 10, refresh: 1.8, warmup: 5 }, [named('measures', 'flask', ['ph', 'orp'], OWN)]),
  'wq-jumo-oxygen': sensor({ interval: 60, refresh: 1, warmup: 0 }, [
    choice('unit', 'balance-scale', ['mg/L', 'ppm']),
    PRESSURE,
    SALINITY,
    TEMPERATURE,
    maxAge(PRESSURE, SALINITY, TEMPERATURE),
    QUIET_BUS,
  ]),
  'wq-jumo-turbidity': sensor({ interval: 10, refresh: 1, warmup: 0 }, [
    choice('unit', 'balance-scale', ['NTU', 'FNU']),
    QUIET_BUS,
  ]),
  'wq-ec-controller': sensor({ interval: 10, refresh: 1, warmup: 0 }, [
    named('measures', 'flask', [...CONTROLLER_QUANTITIES], OWN),
    {
      kind: 'choice',
      name: 'unit',
      icon: 'balance-scale',
      choices: controllerUnits,
      isRequired: true,
      hasHint: true,
      ...OWN,
    },
  ]),
  'wq-bus-tool': [NAME, BUS],
} satisfies Record<string, Setting[]>;

export type NodeType = keyof typeof SETTINGS;

export function settingsOf(type: NodeType): readonly Setting[] {
  return SETTINGS[type];
}

/** The properties of a node that hold a setting. */
export function propertiesOf({ kind, name }: Setting): string[] {
  return kind === 'source' ? [name, `${name}Type`] : [name];
}

export function isSensor(type: string): type is NodeType {
  return Object.hasOwn(SETTINGS, type) && type !== 'wq-bus' && type !== 'wq-bus-tool';
}
