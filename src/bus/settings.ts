import { quote } from '../support/errors';
import type { Fields } from '../support/fields';
import { characterTime, type LineFormat } from '../transports/transport';

const TRANSPORTS = ['serial', 'rtu-tcp', 'modbus-tcp', 'simulator'] as const;

export interface BusSettings {
  name: string;
  transport: (typeof TRANSPORTS)[number];
  path: string;
  host: string;
  port: number;
  format: LineFormat;
  timeout: number;
  retries: number;
  /** Milliseconds of silence owed before each request. */
  gap: number;
  echo: 'auto' | 'on' | 'off';
}

// Above 19200 baud the Modbus standard fixes the silence instead of shrinking it further.
const SHORTEST_GAP = 1.75;

export function readBusSettings(fields: Fields): BusSettings {
  const transport = fields.choice('transport', TRANSPORTS) ?? 'serial';
  const isTcp = transport === 'rtu-tcp' || transport === 'modbus-tcp';
  const format: LineFormat = {
    baudRate: fields.number('baudRate', { min: 300, max: 4_000_000, whole: true }) ?? 9600,
    parity: fields.choice('parity', ['none', 'even', 'odd']) ?? 'none',
    stopBits: fields.number('stopBits', { min: 1, max: 2, whole: true }) === 2 ? 2 : 1,
  };
  const gap = fields.number('gap', { min: 0, max: 10_000, unit: 'ms' }) ?? 0;
  return {
    name: fields.text('name') ?? fields.text('id') ?? '',
    transport,
    path: transport === 'serial' ? readName(fields, 'path', 'Choose a serial port.') : '',
    host: isTcp ? readName(fields, 'host', "Give the gateway's name or IP address.") : '',
    port: (isTcp ? fields.number('port', { min: 1, max: 65535, whole: true }) : undefined) ?? 502,
    format,
    timeout: fields.number('timeout', { min: 1, max: 60_000, unit: 'ms' }) ?? 500,
    retries: fields.number('retries', { min: 0, max: 10, whole: true }) ?? 2,
    gap: Math.max(gap, 3.5 * characterTime(format), SHORTEST_GAP),
    echo: fields.choice('echo', ['auto', 'on', 'off']) ?? 'auto',
  };
}

function readName(fields: Fields, name: string, hint: string): string {
  const text = fields.text(name) ?? fields.missing(name, hint);
  return /\p{Cc}/u.test(text) ? fields.refuse(`${name} ${quote(text)} holds a control character.`) : text;
}
