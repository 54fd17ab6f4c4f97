import { createHash } from 'node:crypto';
import { join, resolve } from 'node:path';
import { WqError } from '../support/errors';

const EXTENSIONS = { corrections: 'json', records: 'jsonl', flash: 'json', marks: 'json' };

/** Where things are kept under the Node-RED user directory. The formats are in docs/storage.md. */
export class Store {
  constructor(
    private readonly userDir: string | undefined,
    readonly warn: (error: unknown) => void,
  ) {}

  get hasDirectory(): boolean {
    return Boolean(this.userDir);
  }

  path(folder: keyof typeof EXTENSIONS, key: readonly string[]): string {
    if (!this.userDir) {
      throw new WqError('STORAGE', 'Node-RED has no user directory to keep records in. Set userDir in its settings.');
    }
    // Keys hold text from users and probes. The readable part is made safe, and the hash keeps keys apart.
    const readable = key
      .join('-')
      .replace(/[^A-Za-z0-9-]+/g, '_')
      .slice(0, 80);
    const hash = createHash('sha256').update(JSON.stringify(key)).digest('hex').slice(0, 12);
    return join(resolve(this.userDir), 'water-quality', folder, `${readable}-${hash}.${EXTENSIONS[folder]}`);
  }

  /** For what is worth keeping, but not worth failing for. */
  attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      this.warn(error);
    }
  }
}
