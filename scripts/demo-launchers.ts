import { spawnSync } from 'node:child_process';

// tsx, the shell, and npm.
const MOST_LAUNCHERS = 3;

/** The processes from our parent up to npm. None if npm did not start us, or if there is no `ps` to ask. */
function findLaunchers(): number[] {
  const launchers = [process.ppid];
  while (launchers.length <= MOST_LAUNCHERS) {
    const { stdout } = spawnSync('ps', ['-o', 'ppid=', '-o', 'args=', '-p', String(launchers.at(-1))]);
    const [parent, command] = String(stdout).trim().split(/\s+/);
    if (command === undefined) break;
    if (command === 'npm') return launchers;
    launchers.push(Number(parent));
  }
  return [];
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** npm passes SIGTERM to its shell, and Debian's shell then dies without passing it on. */
export function whenLauncherEnds(stop: () => void): void {
  const launchers = findLaunchers();
  setInterval(() => launchers.every(isAlive) || stop(), 500).unref();
}
