import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { quote } from '../../common/errors';
import { changedAt, type Document, FORMAT, parseDocument, readBytes } from '../../common/files';
import { now } from '../../common/time';

// A lock must never outlast its owner, so it counts only while the owner is known to run. On one system the process
// table tells. Between containers or machines it does not: the later process takes the lock, and the earlier one, if it
// still runs, takes it back and from then on renews it. docs/internals/file-formats.md has the details.

export const LOCK_FILE = 'lock.json';

const CHECK_EVERY = 1000;
const EXPIRES_AFTER = 30_000;

function orNothing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** In clock ticks since boot, which tells a process from an earlier one with its id. Undefined if it does not run. */
function startOf(pid: unknown): string | undefined {
  const stat = orNothing(() => fs.readFileSync(`/proc/${Number(pid)}/stat`, 'utf8'));
  const fields = stat?.slice(stat.lastIndexOf(')') + 2).split(' ');
  return fields?.[0] === 'Z' ? undefined : fields?.[19];
}

const SELF = {
  owner: randomUUID(),
  host: hostname(),
  pid: process.pid,
  started: startOf(process.pid),
  /** Processes with the same value can see each other. Only Linux tells it. */
  system: orNothing(
    () =>
      `${fs.readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${fs.readlinkSync('/proc/self/ns/pid')}`,
  ),
};

const locks = new Map<string, FolderLock>();

/** Keeps a second Node-RED from writing in a folder. */
export class FolderLock {
  private readonly path: string;
  private checkedAt = -Infinity;
  private rival?: Document;
  private wasOurs = false;
  /** Somebody who cannot see that we run has taken our lock once. */
  private isRenewed = false;

  private constructor(private readonly directory: string) {
    this.path = join(directory, LOCK_FILE);
  }

  static on(directory: string): FolderLock {
    const lock = locks.get(directory) ?? new FolderLock(directory);
    locks.set(directory, lock);
    return lock;
  }

  /** Takes the lock if it is free. Otherwise says who has it. */
  get refusal(): string | undefined {
    if (!this.wasOurs || Math.abs(now() - this.checkedAt) >= CHECK_EVERY) this.check();
    if (!this.rival) return undefined;
    return (
      `another Node-RED (process ${Number(this.rival.pid)} on ${quote(this.rival.host)}) uses ${this.directory}, ` +
      'so this one only reads there. Stop one of them, or give each its own storageDir.'
    );
  }

  private check(): void {
    this.checkedAt = now();
    const lock = orNothing(() => parseDocument(this.path, readBytes(this.path) ?? Buffer.alloc(0)));
    this.rival = lock && lock.owner !== SELF.owner && this.isInUse(lock) ? lock : undefined;
    const isOurs = lock?.owner === SELF.owner;
    this.isRenewed = !this.rival && (this.isRenewed || (this.wasOurs && lock !== undefined && !isOurs));
    this.wasOurs = !this.rival && ((isOurs && !this.isRenewed) || this.write());
  }

  /** It fails in a folder that does not exist yet, where there is nothing to protect. */
  private write(): boolean {
    try {
      fs.writeFileSync(this.path, `${JSON.stringify({ format: FORMAT, ...SELF, renewed: this.isRenewed })}\n`);
      return true;
    } catch {
      return false;
    }
  }

  private isInUse({ system, pid, started, renewed }: Document): boolean {
    if (system !== undefined && system === SELF.system) return started !== undefined && startOf(pid) === started;
    return renewed === true && Math.abs(Date.now() - (orNothing(() => changedAt(this.path)) ?? 0)) < EXPIRES_AFTER;
  }
}
