import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { delimiter } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

const START_DEADLINE = 60_000;

export interface ServerProcess {
  pid: number;
  output(): string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Distinct loopback ports that are free at this moment. */
export async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Resolves once the program has logged something that matches `ready`. */
export async function startServer(program: string, args: string[], ready: RegExp): Promise<ServerProcess> {
  // Debian installs Mosquitto where only root's PATH looks.
  const env = { ...process.env, PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const child = spawn(program, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  let output = '';
  let isRunning = true;
  child.stderr.on('data', (chunk: Buffer) => (output += chunk.toString()));
  child.on('error', (error) => (output += error.message));
  const closed = new Promise((resolve) => child.on('close', resolve)).then(() => (isRunning = false));
  const stop = async (signal: NodeJS.Signals = 'SIGTERM'): Promise<void> => {
    child.kill(signal);
    await closed;
  };

  const deadline = performance.now() + START_DEADLINE;
  while (isRunning && !ready.test(output) && performance.now() < deadline) await delay(25);
  if (child.pid !== undefined && isRunning && ready.test(output)) return { pid: child.pid, output: () => output, stop };
  await stop('SIGKILL');
  throw new Error(`${program} did not start. Is it installed?\n${output}`);
}
