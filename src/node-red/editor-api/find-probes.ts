import type { ModbusMaster } from '../../line/master/master';
import type { BusSettings } from '../../line/master/settings';
import { scan, type ScanRange, SHARED_ADDRESS } from '../../probes/sensors/scan';
import { hasCode } from '../../common/errors';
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

/** A scan for the editor. On a port of its own, it asks the silent addresses again with two stop bits. */
export class ProbeSearch {
  private readonly found = new Set<number>();
  private readonly unreliable = new Set<number>();

  constructor(
    private readonly range: ScanRange,
    private readonly signal: AbortSignal,
    private readonly send: SendEvent,
  ) {}

  async run(lease: BusLease, acquire: (settings: BusSettings) => BusLease): Promise<void> {
    const { settings, master } = lease.bus;
    await this.askSilent(master, false);
    if (settings.transport !== 'serial' || settings.format.stopBits === 2 || this.silent().length === 0) return;
    if (!lease.isDeployed) await lease.end();
    let second: BusLease;
    try {
      second = acquire({ ...settings, format: { ...settings.format, stopBits: 2 } });
    } catch (error) {
      if (!hasCode(error, 'BUSY')) throw error;
      return this.send({ event: 'note', note: 'stopBitsNotTried' });
    }
    await this.askSilent(second.bus.master, true);
  }

  private silent(): number[] {
    const { from, to } = this.range;
    return Array.from({ length: to - from + 1 }, (_, index) => from + index).filter((each) => !this.found.has(each));
  }

  private async askSilent(master: ModbusMaster, hasTwoStopBits: boolean): Promise<void> {
    const { send } = this;
    const addresses = this.silent();
    for (const { from, to } of blocksOf(addresses)) {
      // There, a probe that has been found would be found a second time.
      if (from === SHARED_ADDRESS && this.found.size + this.unreliable.size > 0) return;
      const { garbled, conflicts = [] } = await scan(master, { ...this.range, from, to }, this.signal, {
        progress(address, step, steps) {
          const done = addresses.indexOf(from) + ((to - from + 1) * step) / steps;
          send({ event: 'progress', address, done, total: addresses.length, hasTwoStopBits });
        },
        found: (device) => {
          this.found.add(device.address);
          send({ event: 'found', device, needsTwoStopBits: hasTwoStopBits });
          if (device.address === SHARED_ADDRESS) send({ event: 'note', note: 'sharedAddress' });
        },
      });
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
