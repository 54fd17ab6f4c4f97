import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { freePort } from './free-port';
import { eventually } from './real-node-red';

/** A Mosquitto of the test's own, on a free loopback port. */
export async function startBroker() {
  const port = await freePort();
  const folder = mkdtempSync(join(tmpdir(), 'water-quality-broker-'));
  const config = join(folder, 'mosquitto.conf');
  writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\nlog_dest stderr\n`);
  // Debian installs it where only root's PATH looks.
  const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const child = spawn('mosquitto', ['-c', config], { env, stdio: ['ignore', 'ignore', 'pipe'] });
  let output = '';
  child.stderr.on('data', (chunk) => (output += chunk));
  const closed = new Promise((resolve) => child.on('close', resolve));
  const stop = async () => {
    child.kill();
    await closed;
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    await once(child, 'spawn');
    await eventually('Mosquitto to listen', () => output.includes(' running'));
  } catch (error) {
    await stop();
    throw new Error(`Mosquitto did not start. Is it installed?\n${output}`, { cause: error });
  }
  return { port, stop };
}
