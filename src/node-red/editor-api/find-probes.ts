import type { BusSettings } from '../../line/master/settings';
import { scan, type ScanRange, SHARED_ADDRESS } from '../../probes/sensors/scan';
import { characterTime, type LineFormat } from '../../line/transports/transport';
import { hasCode, quote, WqError } from '../../common/errors';
import type { BusLease } from './bus-pool';
import type { SendEvent } from './protocol';

// A thorough scan asks all addresses one question before the next. In blocks, a controller at 6 shows within seconds.
const BLOCK = 8;

/** Runs of adjacent addresses, each at most a block long. */
function blocksOf(addresses: number[]): { from: number; to: number }[] {
  const blocks: { from: number; to: number }[] = [];
  for (const address of addresses) {
    const last = blocks.at(-1);
    if (last?.to === address - 1 && address - last.from < BLOCK && address !== SHARED_ADDRESS) last.to = address;
    else blocks.push({ from: address, to: address });
  }
  return blocks;
}

/** What probes are set to when they are new. */
const USUAL_FORMATS: readonly LineFormat[] = [
  { baudRate: 9600, parity: 'none', stopBits: 1 },
  { baudRate: 4800, parity: 'none', stopBits: 1 },
  { baudRate: 19200, parity: 'none', stopBits: 2 },
  { baudRate: 19200, parity: 'even', stopBits: 1 },
];

function isSameFormat(a: LineFormat, b: LineFormat): boolean {
  return a.baudRate === b.baudRate && a.parity === b.parity && a.stopBits === b.stopBits;
}

/** A scan for the editor. On a serial port that no deployed bus has open, it can change the line settings. */
export class ProbeSearch {
  private readonly found = new Set<number>();
  private readonly unreliable = new Set<number>();
  private readonly settings: BusSettings;
  /** Addresses that were asked and that will be, each counted once for each format. */
  private done = 0;
  private total = 0;

  constructor(
    private readonly range: ScanRange,
    private readonly signal: AbortSignal,
    private readonly send: SendEvent,
    private lease: BusLease,
    private readonly acquire: (settings: BusSettings) => BusLease,
  ) {
    this.settings = lease.bus.settings;
  }

  /** It asks the silent addresses again with two stop bits, which Aqualabo probes use beside others that use one. */
  async run(): Promise<void> {
    const { transport, format } = this.settings;
    const hasSecondRound = transport === 'serial' && format.stopBits === 1;
    this.total = this.silent().length * (hasSecondRound && !this.lease.isDeployed ? 2 : 1);
    await this.ask(this.silent());
    if (!hasSecondRound || this.silent().length === 0) return;
    try {
      await this.switchTo({ ...format, stopBits: 2 });
    } catch (error) {
      if (!hasCode(error, 'BUSY')) throw error;
      return this.send({ event: 'note', note: 'stopBitsNotTried' });
    }
    this.total = this.done + this.silent().length;
    await this.ask(this.silent());
  }

  /** Low addresses are the likeliest, so each block is asked in all formats. The first that gets an answer is kept. */
  async tryOtherFormats(): Promise<void> {
    const { transport, format: own, name } = this.settings;
    if (transport !== 'serial') throw new WqError('BAD_INPUT', 'only the line settings of a serial port can be tried.');
    if (this.lease.isDeployed) {
      throw new WqError(
        'BUSY',
        `the deployed bus ${quote(name)} has the port open, so no other settings can be tried. Disable the nodes on that bus, deploy, and try again.`,
      );
    }
    let formats = USUAL_FORMATS.filter((format) => !isSameFormat(format, own));
    const addresses = this.silent();
    while (addresses.length > 0) {
      this.total = this.done + addresses.length * formats.length;
      const block = addresses.splice(0, BLOCK);
      for (const format of formats) {
        await this.switchTo(format);
        await this.ask(block);
        if (this.found.size === 0) continue;
        formats = [format];
        break;
      }
    }
  }

  private async switchTo(format: LineFormat): Promise<void> {
    if (isSameFormat(format, this.lease.bus.settings.format)) return;
    if (!this.lease.isDeployed) await this.lease.end();
    const gap = Math.max(this.settings.gap, 3.5 * characterTime(format));
    this.lease = this.acquire({ ...this.settings, format, gap });
  }

  private silent(): number[] {
    const { from, to } = this.range;
    return Array.from({ length: to - from + 1 }, (_, index) => from + index).filter((each) => !this.found.has(each));
  }

  private async ask(addresses: number[]): Promise<void> {
    const { send } = this;
    const { master, settings } = this.lease.bus;
    const format = isSameFormat(settings.format, this.settings.format) ? undefined : settings.format;
    for (const { from, to } of blocksOf(addresses)) {
      // There, a probe that has been found would be found a second time.
      if (from === SHARED_ADDRESS && this.found.size + this.unreliable.size > 0) return;
      const count = to - from + 1;
      const { garbled, conflicts = [] } = await scan(master, { ...this.range, from, to }, this.signal, {
        progress: (address, step, steps) =>
          send({ event: 'progress', address, done: this.done + (count * step) / steps, total: this.total, format }),
        found: (device) => {
          this.found.add(device.address);
          send({ event: 'found', device, format });
          if (device.address === SHARED_ADDRESS) send({ event: 'note', note: 'sharedAddress' });
        },
      });
      this.done += count;
      for (const address of conflicts) this.reportUnreliable('conflict', address);
      for (const address of garbled) this.reportUnreliable('garbled', address);
    }
  }

  private reportUnreliable(event: 'garbled' | 'conflict', address: number): void {
    if (this.unreliable.has(address)) return;
    this.unreliable.add(address);
    this.send({ event, address });
  }
}
