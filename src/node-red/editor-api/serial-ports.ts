import { readdir, realpath } from 'node:fs/promises';
import { join } from 'node:path';
import { serialBinding } from '../../line/transports/serial';
import type { SerialPortEntry } from './protocol';

interface KnownPort {
  path: string;
  manufacturer?: string;
}

const LIKELY_ADAPTER = /\/tty(USB|ACM|AMA|SC)\d+$/;

async function pathsIn(directory: string): Promise<string[]> {
  // Most machines lack these directories until an adapter is plugged in, and Windows always does.
  const names = await readdir(directory).catch(() => []);
  return names.map((name) => join(directory, name));
}

async function askBinding(): Promise<KnownPort[]> {
  // If serialport's native part does not load, no port can be used, and the form must say why.
  const binding = serialBinding();
  try {
    return await binding.list();
  } catch {
    // On Linux it needs udevadm, which containers lack. The device directory still tells.
    return [];
  }
}

/** Each port once, under its by-id name if it has one: that survives a reboot and another USB socket. */
export async function listSerialPorts(devices = '/dev', list = askBinding): Promise<SerialPortEntry[]> {
  const plain = new Map<string, string | undefined>();
  for (const path of await pathsIn(devices)) if (LIKELY_ADAPTER.test(path)) plain.set(path, undefined);
  for (const { path, manufacturer } of await list()) plain.set(path, manufacturer);

  const stable: SerialPortEntry[] = [];
  for (const path of await pathsIn(join(devices, 'serial', 'by-id'))) {
    const target = await realpath(path).catch(() => undefined);
    if (target === undefined) continue;
    stable.push({ path, detail: [target, plain.get(target)].filter(Boolean).join(', ') });
    plain.delete(target);
  }
  const others = [...plain].map(([path, manufacturer]) => ({ path, detail: manufacturer ?? '' }));
  return [...stable.sort(adaptersFirst), ...others.sort(adaptersFirst)];
}

function adaptersFirst(a: SerialPortEntry, b: SerialPortEntry): number {
  const rank = ({ path }: SerialPortEntry): number => (LIKELY_ADAPTER.test(path) ? 0 : 1);
  return rank(a) - rank(b) || a.path.localeCompare(b.path, 'en', { numeric: true });
}
