import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Node, NodeAPI } from 'node-red';
import { messageOf, WqError } from '../common/errors';
import { type Document, readDocument, writeDocument, safeFileName } from '../common/files';
import { folderForNode, type NodeFolder } from './store-location';

/** Throws `BAD_CONFIG` if the setting cannot name a folder. */
export function requireValidFolder(RED: NodeAPI, storageDir: string | undefined): void {
  if (storageDir !== undefined) folderForNode(RED, storageDir, () => undefined);
}

/** The file in which one node keeps its state. Make it once the flow is up. */
export class NodeStateFile {
  private readonly folder: NodeFolder;
  /** Undefined if there is no folder to store in. */
  readonly path?: string;

  constructor(RED: NodeAPI, node: Node, subfolder: string, storageDir: string | undefined) {
    this.folder = folderForNode(RED, storageDir, (text) => node.warn(text));
    this.path = this.folder.directory && join(this.folder.directory, subfolder, `${safeFileName(node.id)}.json`);
  }

  get directory(): string | undefined {
    return this.folder.directory;
  }

  /** Why nothing may be written now. */
  get refusal(): string | undefined {
    return this.folder.refusal;
  }

  /** Undefined if nothing was stored. Throws `STORAGE` if something may have been, but cannot be read. */
  read(isWhole: (document: Document) => boolean): Document | undefined {
    if (this.path === undefined) return undefined;
    let document: Document | undefined;
    try {
      document = readDocument(this.path, isWhole);
    } catch {
      const copy = this.keepCopy(this.path);
      throw new WqError('STORAGE', `${this.path} is damaged, unreadable or from a newer release. ${copy}`);
    }
    if (document || !this.folder.isMissing) return document;
    throw new WqError('STORAGE', `the folder ${this.folder.directory} is missing.`);
  }

  write(content: object): void {
    const { refusal } = this.folder;
    if (refusal !== undefined || this.path === undefined) {
      throw new WqError('STORAGE', refusal ?? 'there is no folder to store in.');
    }
    writeDocument(this.path, content);
  }

  private keepCopy(path: string): string {
    if (this.folder.refusal !== undefined) return 'It is left as it is.';
    try {
      copyFileSync(path, `${path}.unreadable`);
      return `A copy is kept as ${path}.unreadable.`;
    } catch (error) {
      return `It could not be copied (${messageOf(error)}).`;
    }
  }
}
