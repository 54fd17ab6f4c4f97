import { quote, WqError } from '../../common/errors';
import { isRecord } from '../../common/fields';
import { decodeInput, isText, parseJson } from '../../common/text';
import type { Reading } from '../../probes/sensors/reading';

type Properties = Readonly<Record<string, unknown>>;

const QUALITIES = ['good', 'uncertain', 'bad'] as const;
const STATION_TOPIC = /(?:^|\/)water\/([^/]+)\/reading\/(.+)$/s;
const LONGEST_NAME = 1000;

/** A reading as it reaches a node: straight from a sensor node, or as JSON from another machine. */
export interface ReceivedReading {
  /** The message's own topic. */
  topic: string;
  /** The topic that the sensor node gave it. */
  probe: string;
  /** Known only for a reading from another machine. */
  station?: string;
  values: ReadonlyMap<string, number>;
  /** What the payload contains besides finite numbers. */
  strays: ReadonlyMap<string, unknown>;
  units: ReadonlyMap<string, string>;
  quality: Reading['quality'];
  flags: readonly string[];
  timestamp?: number;
  isRetained: boolean;
  busId?: string;
  sensor: {
    type?: string;
    model?: string;
    address?: string;
    serial?: string;
    calibrationDue: boolean;
    simulated: boolean;
  };
}

export function receiveReading(msg: Properties): ReceivedReading {
  // A Catch node passes on the whole message that failed, which may have been a reading.
  if (msg.error) refuse('it is an error from a Catch node');
  if (isRecord(msg.status) && msg.payload === undefined) refuse('it comes from a Status node');
  if (msg.completed !== undefined) refuse("it is a command's result, from output 2");

  const body = unpack(msg);
  const quality = QUALITIES.find((each) => each === body.quality);
  if (!quality) refuse(`its quality must be good, uncertain or bad, not ${quote(body.quality)}`);
  const payload = body === msg ? body.payload : (body.values ?? body.payload);
  if (!isRecord(payload)) refuse(`its values must be an object, not ${quote(payload)}`);
  const { flags = [], timestamp } = body;
  if (!Array.isArray(flags) || !flags.every(isString)) refuse('its flags must be a list of words');
  if (timestamp !== undefined && !isNumber(timestamp)) {
    refuse(`its timestamp must be ms since 1970, not ${quote(timestamp)}`);
  }

  const entries = Object.entries(payload);
  const { type, model, address, serial, calibrationDue, simulated } = isRecord(body.sensor)
    ? body.sensor
    : ({} as Properties);
  const topic = nameOf(msg.topic) ?? '';
  const [, station, probe = topic] = (body !== msg && STATION_TOPIC.exec(topic)) || [];
  return {
    topic,
    probe: nameOf(body.topic) ?? probe,
    station: body === msg ? undefined : (station ?? nameOf(body.station)),
    values: new Map(entries.filter((entry): entry is [string, number] => isNumber(entry[1]))),
    strays: new Map(entries.filter(([, value]) => !isNumber(value))),
    units: new Map(Object.entries(isRecord(body.units) ? body.units : {}).filter(isUnit)),
    quality: quality === 'good' && flags.length > 0 ? 'uncertain' : quality,
    flags,
    timestamp,
    isRetained: Boolean(msg.retain) && msg.retain !== 'false',
    busId: nameOf(body.busId),
    sensor: {
      type: nameOf(type),
      model: nameOf(model),
      address: nameOf(address),
      serial: nameOf(serial),
      calibrationDue: Boolean(calibrationDue),
      simulated: simulated === true,
    },
  };
}

/** The object that contains the reading's properties: the message itself, or its payload. */
function unpack(msg: Properties): Properties {
  if (msg.quality !== undefined) return msg;
  const text = isText(msg.payload) ? decodeInput('msg.payload', msg.payload) : undefined;
  const body = text?.startsWith('{') ? parseJson('msg.payload', text) : msg.payload;
  return isRecord(body) && body.quality !== undefined ? body : refuse('it has no quality');
}

function nameOf(value: unknown): string | undefined {
  const name = isString(value) || isNumber(value) ? String(value) : '';
  if (name.length > LONGEST_NAME) refuse(`the name ${quote(name)} is longer than ${LONGEST_NAME} characters`);
  return name || undefined;
}

function isString(value: unknown): value is string {
  return typeof value === 'string';
}

function isNumber(value: unknown): value is number {
  return Number.isFinite(value);
}

function isUnit(entry: [string, unknown]): entry is [string, string] {
  return isString(entry[1]) && entry[1] !== '';
}

function refuse(why: string): never {
  throw new WqError('BAD_INPUT', `the message is no reading: ${why}. Wire output 1 of a sensor node here.`);
}
