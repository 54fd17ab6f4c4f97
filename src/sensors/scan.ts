import type { ModbusMaster } from '../master/master';
import type { RequestOptions } from '../master/job';
import { Endpoint } from '../master/endpoint';
import { type Dialect, DIALECTS, type Recognised } from '../devices/catalogue';
import { hasCode } from '../support/errors';
import { ADDRESS, type Fields } from '../support/fields';
import { now } from '../support/time';

export interface FoundDevice extends Recognised {
  address: number;
}

export interface ScanRange {
  from: number;
  to: number;
  thorough: boolean;
}

export interface ScanResult {
  devices: FoundDevice[];
  /** Addresses that gave only damaged replies: often two devices on one address. */
  garbled: number[];
}

export interface ScanListener {
  progress(address: number, done: number, total: number): void;
  found(device: FoundDevice): void;
}

// Enough for a probe that takes 300 ms. A bus whose timeout was raised above the default has slower ones.
const SCAN_TIMEOUT = 400;
const DEFAULT_TIMEOUT = 500;

type Answer = Recognised | 'refused' | 'garbled' | 'silent';

export function readScanRange(args: Fields): ScanRange {
  const [from, to] = [args.number('from', ADDRESS) ?? 1, args.number('to', ADDRESS) ?? 247];
  if (from > to) args.refuse(`from (${from}) must not be above to (${to}).`);
  return { from, to, thorough: args.boolean('thorough') ?? false };
}

async function askOnce(
  master: ModbusMaster,
  address: number,
  dialect: Dialect,
  signal: AbortSignal,
  options: RequestOptions,
): Promise<Answer> {
  // It queues like a timed reading, so that the sensors keep their share of the line.
  const endpoint = new Endpoint(master, address, { since: now(), signal, routine: false, isUrgent: () => false });
  try {
    return dialect.recognise(await endpoint.send(dialect.question(address), { ...options, mayBeIgnored: true }));
  } catch (error) {
    if (hasCode(error, 'EXCEPTION')) return 'refused';
    if (hasCode(error, 'TIMEOUT')) return 'silent';
    if (hasCode(error, 'BAD_REPLY')) return 'garbled';
    throw error;
  }
}

/** Silence is not retried, for most addresses are empty. A damaged reply is. */
async function ask(master: ModbusMaster, address: number, dialect: Dialect, signal: AbortSignal): Promise<Answer> {
  const timeout = master.settings.timeout > DEFAULT_TIMEOUT ? master.settings.timeout : SCAN_TIMEOUT;
  const answer = await askOnce(master, address, dialect, signal, { timeout, attempts: 1 });
  return answer === 'garbled' ? askOnce(master, address, dialect, signal, { timeout, attempts: 2 }) : answer;
}

/** Whether anything at all answers at an address. */
export async function isOccupied(master: ModbusMaster, address: number, signal: AbortSignal): Promise<boolean> {
  // A refusal is an answer too, so one question for each function code is enough.
  const asked = new Set<number>();
  for (const dialect of DIALECTS) {
    const [functionCode] = dialect.question(address).pdu;
    if (asked.has(functionCode)) continue;
    asked.add(functionCode);
    if ((await askOnce(master, address, dialect, signal, { attempts: 2 })) !== 'silent') return true;
  }
  return false;
}

/** A device that refuses a question has been found; the other dialects may tell what it is. */
async function recognise(
  master: ModbusMaster,
  address: number,
  refused: Dialect,
  signal: AbortSignal,
): Promise<Recognised> {
  for (const dialect of DIALECTS.filter((other) => other !== refused)) {
    const answer = await ask(master, address, dialect, signal);
    if (typeof answer === 'object') return answer;
  }
  return { type: 'unknown' };
}

export async function scan(
  master: ModbusMaster,
  range: ScanRange,
  signal: AbortSignal,
  listener: ScanListener,
): Promise<ScanResult> {
  const dialects = range.thorough ? DIALECTS : DIALECTS.slice(0, 1);
  const total = dialects.length * (range.to - range.from + 1);
  const devices = new Map<number, FoundDevice>();
  const garbled = new Set<number>();
  let done = 0;
  // One dialect after the other: an address that was just silent cannot be asked again while its reply may yet come.
  for (const dialect of dialects) {
    for (let address = range.from; address <= range.to; address++) {
      listener.progress(address, done++, total);
      const answer = devices.has(address) ? 'silent' : await ask(master, address, dialect, signal);
      if (answer === 'garbled') garbled.add(address);
      if (answer === 'silent' || answer === 'garbled') continue;
      const device = {
        address,
        ...(answer === 'refused' ? await recognise(master, address, dialect, signal) : answer),
      };
      devices.set(address, device);
      garbled.delete(address);
      listener.found(device);
    }
  }
  return { devices: [...devices.values()].sort((a, b) => a.address - b.address), garbled: [...garbled] };
}
