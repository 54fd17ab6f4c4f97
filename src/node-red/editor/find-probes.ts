import type { ModbusMaster } from '../../master/master';
import { scan, type ScanRange } from '../../sensors/scan';
import type { Tell } from './protocol';

// A thorough scan asks all addresses one question before the next. In blocks, a controller at 6 shows within seconds.
const BLOCK = 8;

export async function findProbes(
  master: ModbusMaster,
  range: ScanRange,
  signal: AbortSignal,
  tell: Tell,
): Promise<void> {
  const total = range.to - range.from + 1;
  for (let from = range.from; from <= range.to; from += BLOCK) {
    const to = Math.min(from + BLOCK - 1, range.to);
    const { garbled } = await scan(master, { ...range, from, to }, signal, {
      progress(address, step, steps) {
        tell({ event: 'progress', address, done: from - range.from + ((to - from + 1) * step) / steps, total });
      },
      found: (device) => tell({ event: 'found', device }),
    });
    for (const address of garbled) tell({ event: 'garbled', address });
  }
}
