import type { Document } from '../../common/files';
import type { Records } from '../storage/records';

/** Is shown the records, newest first, until it returns something. One finder serves one search. */
export type Finder<T> = (record: Document) => T | undefined;

/** Something that is looked up in the records, and remembered until a record is added. */
export class RecordQuery<T> {
  private found?: T;
  private revision?: number;
  private search?: Promise<void>;
  private hasEnded = false;

  constructor(
    private readonly records: Records,
    private readonly newFinder: () => Finder<T>,
    private readonly warn: (error: unknown) => void,
  ) {}

  /** False only while a long search is running. */
  get isKnown(): boolean {
    this.refresh();
    return this.hasEnded;
  }

  /** It never waits, so it is undefined until the answer is known. */
  get value(): T | undefined {
    return this.isKnown ? this.found : undefined;
  }

  async current(): Promise<T | undefined> {
    while (!this.isKnown) await this.search;
    return this.found;
  }

  private refresh(): void {
    const { revision } = this.records;
    if (revision === this.revision) return;
    this.revision = revision;
    this.hasEnded = false;
    const find = this.newFinder();
    let found: T | undefined;
    const onEnd = (): void => {
      if (revision === this.revision) [this.found, this.hasEnded] = [found, true];
    };
    this.search = this.records
      .search((record) => revision !== this.revision || (found = find(record)) !== undefined, { onEnd })
      .catch((error: unknown) => {
        // Readings go on without the records, and say that a calibration is due.
        this.warn(error);
        onEnd();
      });
  }
}
