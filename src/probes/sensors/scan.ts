import { type Dialect, DIALECTS, DIALECTS_AFTER_REFUSAL, type Recognised } from '../devices/recognition';
import { Endpoint } from '../../line/master/endpoint';
import type { RequestOptions } from '../../line/master/job';
import type { ModbusMaster } from '../../line/master/master';
import { hasCode } from '../../common/errors';
import { ADDRESS, type Fields } from '../../common/fields';
import { now } from '../../common/time';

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
  /** Addresses that gave no reply that could be trusted: often two devices on one address. */
  garbled: number[];
  /** Addresses that answered each question more than once. Absent if there are none. */
  conflicts?: number[];
}

export interface ScanListener {
  progress(address: number, done: number, total: number): void;
  found(device: FoundDevice): void;
}

/** Yosemitech and Aqualabo probes answer here as well as at their own address. */
export const SHARED_ADDRESS = 255;

const FACTORY_ADDRESS = 1;
// An In-Situ probe misses the request that wakes it, needs 1 s, and sleeps again after 5 s.
const ASK_AGAIN_AFTER = 3000;

type ScanReply = Recognised | 'refused' | 'garbled' | 'silent';

export function readScanRange(args: Fields): ScanRange {
  const [from, to] = [args.number('from', ADDRESS) ?? ADDRESS.min, args.number('to', ADDRESS) ?? ADDRESS.max];
  if (from > to) args.refuse(`from (${from}) must not be above to (${to}).`);
  return { from, to, thorough: args.boolean('thorough') ?? false };
}

/** Asks at the shared address, if the range has it, only when nothing else was found. */
export function scan(
  master: ModbusMaster,
  range: ScanRange,
  signal: AbortSignal,
  listener: ScanListener,
): Promise<ScanResult> {
  return new Scan(master, signal, listener).run(range);
}

/** Whether anything at all answers at an address. Some probes ignore every question but their own. */
export async function isOccupied(master: ModbusMaster, address: number, signal: AbortSignal): Promise<boolean> {
  for (const dialect of DIALECTS) {
    if ((await askOnce(scanEndpoint(master, address, signal), dialect, { attempts: 2 })) !== 'silent') return true;
  }
  return false;
}

/** It queues like a timed reading, so that the sensors keep their share of the line. */
function scanEndpoint(master: ModbusMaster, address: number, signal: AbortSignal): Endpoint {
  return new Endpoint(master, address, { since: now(), signal, routine: false, isUrgent: () => false });
}

async function askOnce(endpoint: Endpoint, dialect: Dialect, options: RequestOptions): Promise<ScanReply> {
  try {
    return dialect.recognise(
      await endpoint.send(dialect.question(endpoint.address), { ...options, mayBeIgnored: true }),
    );
  } catch (error) {
    if (hasCode(error, 'EXCEPTION')) return 'refused';
    if (hasCode(error, 'TIMEOUT')) return 'silent';
    if (hasCode(error, 'BAD_REPLY')) return 'garbled';
    throw error;
  }
}

class Scan {
  private readonly devices = new Map<number, FoundDevice>();
  private readonly garbled = new Set<number>();
  private readonly conflicts = new Set<number>();

  constructor(
    private readonly master: ModbusMaster,
    private readonly signal: AbortSignal,
    private readonly listener: ScanListener,
  ) {}

  async run({ from, to, thorough }: ScanRange): Promise<ScanResult> {
    const dialects = thorough ? DIALECTS : DIALECTS.slice(0, 1);
    const total = dialects.length * (to - from + 1);
    let done = 0;
    // A group of addresses gets one dialect after the other. An address that was just silent cannot be asked again while
    // its reply may yet come, and a probe that the last question has woken must not be asleep again.
    const groupSize = Math.max(1, Math.floor(ASK_AGAIN_AFTER / this.master.shortTimeout));
    const sweep = async (first: number, last: number): Promise<void> => {
      for (let start = first; start <= last; start += groupSize) {
        for (const dialect of dialects) {
          for (let address = start; address <= Math.min(last, start + groupSize - 1); address++) {
            this.listener.progress(address, done++, total);
            await this.visit(address, dialect);
          }
        }
        // A quick scan has time to wake only a new probe.
        if (!thorough && start === FACTORY_ADDRESS) await this.visit(start, dialects[0]);
      }
    };
    await sweep(from, Math.min(to, SHARED_ADDRESS - 1));
    if (this.devices.size + this.garbled.size === 0) await sweep(SHARED_ADDRESS, to);

    const ascending = (a: number, b: number): number => a - b;
    return {
      devices: [...this.devices.values()].sort((a, b) => a.address - b.address),
      garbled: [...this.garbled].sort(ascending),
      ...(this.conflicts.size > 0 && { conflicts: [...this.conflicts].sort(ascending) }),
    };
  }

  private async visit(address: number, dialect: Dialect): Promise<void> {
    if (this.devices.has(address) || this.conflicts.has(address)) return;
    const answer = await this.askAndListen(address, dialect);
    if (answer === 'garbled') this.garbled.add(address);
    if (answer === 'silent' || answer === 'garbled') return;
    const found =
      answer === 'refused' ? await this.recognise(address, dialect) : await this.refine(address, dialect, answer);
    const device = { address, ...found };
    this.devices.set(address, device);
    this.garbled.delete(address);
    this.listener.found(device);
  }

  /** A second probe at the address shows as a reply too many, twice running. Once may be a stray. */
  private async askAndListen(address: number, dialect: Dialect, isSecondTime = false): Promise<ScanReply> {
    const since = now();
    const answer = await this.ask(address, dialect);
    if (answer === 'silent' || answer === 'garbled') return answer;
    const surplus = await this.master.listenForSurplus(address, since, this.signal);
    if (surplus === 'none') return answer;
    if (!isSecondTime) return this.askAndListen(address, dialect, true);
    this.conflicts.add(address);
    return surplus === 'copies' ? answer : 'garbled';
  }

  /** Silence is not retried, for most addresses are empty. A damaged reply is. */
  private async ask(address: number, dialect: Dialect): Promise<ScanReply> {
    const timeout = this.master.shortTimeout;
    const answer = await askOnce(this.endpoint(address), dialect, { timeout, attempts: 1 });
    return answer === 'garbled' ? askOnce(this.endpoint(address), dialect, { timeout, attempts: 2 }) : answer;
  }

  /** A device that refuses a question has been found; the other dialects may tell what it is. */
  private async recognise(address: number, refused: Dialect): Promise<Recognised> {
    for (const dialect of DIALECTS_AFTER_REFUSAL.filter((other) => other !== refused)) {
      const answer = await this.ask(address, dialect);
      if (typeof answer === 'object') return this.refine(address, dialect, answer);
    }
    return { type: 'unknown' };
  }

  private async refine(address: number, dialect: Dialect, found: Recognised): Promise<Recognised> {
    try {
      return (await dialect.refine?.(this.endpoint(address), found)) ?? found;
    } catch (error) {
      if (hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION')) return found;
      throw error;
    }
  }

  private endpoint(address: number): Endpoint {
    return scanEndpoint(this.master, address, this.signal);
  }
}
