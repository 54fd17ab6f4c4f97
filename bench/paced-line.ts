import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { openTerminalPair } from '../scripts/pseudo-terminal';
import type { Kind } from './wire';

/** A request as the probes saw it. */
export interface Heard {
  at: number;
  /** Milliseconds since the last byte of the last reply. */
  silence: number;
  /** Address, function and register, in hex. */
  head: string;
}

export interface PacedLine {
  path: string;
  heard: Heard[];
  close(): Promise<void>;
}

export async function openPacedLine(kinds: Kind[], deadAddress?: number): Promise<PacedLine> {
  const directory = mkdtempSync(join(tmpdir(), 'water-quality-bench-'));
  const [path, far] = [join(directory, 'near'), join(directory, 'far')];
  const pair = await openTerminalPair(path, far);
  const args = [...process.execArgv, join(__dirname, 'paced-probes.ts'), JSON.stringify([far, kinds, deadAddress])];
  const probes = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(probes, 'close');
  const lines = createInterface(probes.stdout);
  await Promise.race([once(lines, 'line'), exited]);
  if (probes.exitCode !== null) throw new Error('The simulated probes did not start.');
  const heard: Heard[] = [];
  lines.on('line', (line) => heard.push(JSON.parse(line) as Heard));
  return {
    path,
    heard,
    async close() {
      probes.kill();
      await exited;
      await pair.close();
      rmSync(directory, { recursive: true, force: true });
    },
  };
}
