import { spawn } from 'node:child_process';
import { once } from 'node:events';

export interface TerminalPair {
  close(): Promise<void>;
}

/** Two serial ports at these paths, wired to each other by socat. */
export async function openTerminalPair(near: string, far: string): Promise<TerminalPair> {
  const ends = [near, far].map((path) => `pty,raw,echo=0,link=${path}`);
  const socat = spawn('socat', ['-d', '-d', ...ends], { stdio: ['ignore', 'ignore', 'pipe'] });
  await new Promise<void>((resolve, reject) => {
    let said = '';
    socat.once('error', (error) => reject(new Error(`socat is needed (apt-get install socat): ${error.message}`)));
    socat.once('exit', () => reject(new Error(`socat ended: ${said}`)));
    socat.stderr.on(
      'data',
      (chunk: Buffer) => (said += chunk.toString()).includes('starting data transfer') && resolve(),
    );
  });
  const exited = once(socat, 'exit');
  return {
    async close() {
      socat.kill();
      await exited;
    },
  };
}
