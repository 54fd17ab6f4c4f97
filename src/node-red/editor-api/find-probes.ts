import type { ModbusMaster } from '../../line/master/master';
import type { BusSettings } from '../../line/master/settings';
import { scan, type ScanRange, SHARED_ADDRESS } from '../../probes/sensors/scan';
import { hasCode } from '../../common/errors';
import type { Loan } from './lines';
import type { Tell } from './protocol';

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
  private readonly doubts = new Set<number>();

  constructor(
    private readonly range: ScanRange,
    private readonly signal: AbortSignal,
    private readonly tell: Tell,
  ) {}

  async run(loan: Loan, borrow: (settings: BusSettings) => Loan): Promise<void> {
    const { settings, master } = loan.bus;
    await this.askSilent(master, false);
    if (settings.transport !== 'serial' || settings.format.stopBits === 2 || this.silent().length === 0) return;
    if (!loan.isDeployed) await loan.end();
    let second: Loan;
    try {
      second = borrow({ ...settings, format: { ...settings.format, stopBits: 2 } });
    } catch (error) {
      if (!hasCode(error, 'BUSY')) throw error;
      return this.tell({ event: 'note', note: 'stopBitsNotTried' });
    }
    await this.askSilent(second.bus.master, true);
  }

  private silent(): number[] {
    const { from, to } = this.range;
    return Array.from({ length: to - from + 1 }, (_, index) => from + index).filter((each) => !this.found.has(each));
  }

  private async askSilent(master: ModbusMaster, hasTwoStopBits: boolean): Promise<void> {
    const { tell } = this;
    const addresses = this.silent();
    for (const { from, to } of blocksOf(addresses)) {
      // There, a probe that has been found would be found a second time.
      if (from === SHARED_ADDRESS && this.found.size + this.doubts.size > 0) return;
      const { garbled, conflicts = [] } = await scan(master, { ...this.range, from, to }, this.signal, {
        progress(address, step, steps) {
          const done = addresses.indexOf(from) + ((to - from + 1) * step) / steps;
          tell({ event: 'progress', address, done, total: addresses.length, hasTwoStopBits });
        },
        found: (device) => {
          this.found.add(device.address);
          tell({ event: 'found', device, needsTwoStopBits: hasTwoStopBits });
          if (device.address === SHARED_ADDRESS) tell({ event: 'note', note: 'sharedAddress' });
        },
      });
      for (const address of conflicts) this.doubt('conflict', address);
      for (const address of garbled) this.doubt('garbled', address);
    }
  }

  private doubt(event: 'garbled' | 'conflict', address: number): void {
    if (this.doubts.has(address)) return;
    this.doubts.add(address);
    this.tell({ event, address });
  }
}
