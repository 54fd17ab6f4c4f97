import { homedir } from 'node:os';
import { isAbsolute, join, relative, resolve } from 'node:path';
import type { NodeAPI } from 'node-red';
import type { BusSettings } from '../line/master/settings';
import { FolderIndex } from '../probes/storage/folder-index';
import { isEmpty, relocate } from '../probes/storage/relocate';
import { Store } from '../probes/storage/store';
import { messageOf, quote, WqError } from '../common/errors';

type Warn = (text: string) => void;

const DEFAULT_FOLDER = 'water-quality';

function folderFor(userDir: string | undefined, storageDir = DEFAULT_FOLDER): string | undefined {
  if (/\$[{(]/.test(storageDir)) {
    throw new WqError('BAD_CONFIG', `storageDir ${quote(storageDir)} names an environment variable that is not set.`);
  }
  const path = /^~([/\\]|$)/.test(storageDir) ? join(homedir(), storageDir.slice(1)) : storageDir;
  return isAbsolute(path) ? resolve(path) : userDir ? resolve(userDir, path) : undefined;
}

/** Node-RED's `readOnly` is about its user directory. A folder elsewhere was named so that it can be written. */
function refusalFor({ settings }: NodeAPI, folder: string | undefined): string | undefined {
  const { userDir, readOnly } = settings as { userDir?: string; readOnly?: boolean };
  if (folder === undefined) {
    return "Node-RED has no user directory to keep records in. Set userDir in its settings, or the bus's storageDir to a full path.";
  }
  const way = userDir ? relative(resolve(userDir), folder) : '..';
  const isInUserDir = !/^\.\.([/\\]|$)/.test(way) && !isAbsolute(way);
  return readOnly && isInUserDir
    ? "Node-RED is set to readOnly, so nothing is written in its user directory. Set the bus's storageDir to a folder outside it."
    : undefined;
}

function indexOf({ settings }: NodeAPI, warn: Warn): FolderIndex {
  const { userDir, readOnly } = settings as { userDir?: string; readOnly?: boolean };
  return new FolderIndex(userDir, folderFor(userDir), Boolean(readOnly), (error) => warn(messageOf(error)));
}

function storeIn(RED: NodeAPI, folder: string | undefined, warn: Warn, refusal = refusalFor(RED, folder)): Store {
  return new Store(folder, (error) => warn(messageOf(error)), { refusal, index: indexOf(RED, warn) });
}

/** Where a bus keeps its corrections and records. */
export function storeFor(RED: NodeAPI, { storageDir }: BusSettings, warn: Warn): Store {
  return storeIn(RED, folderFor(RED.settings.userDir, storageDir), warn);
}

/** By bus id, the folder that it used before this deploy. The history takes its files from there. */
export const formerFolders = new Map<string, string>();

/** The same for a bus that is being deployed. If its folder has changed, what it stored comes along. */
export function deployStore(RED: NodeAPI, busId: string, settings: BusSettings, warn: Warn): Store {
  const store = storeFor(RED, settings, warn);
  const index = indexOf(RED, warn);
  const lastFolder = index.folderOf(busId);
  const former = storeIn(RED, lastFolder ?? folderFor(RED.settings.userDir), warn);
  try {
    const isNewFolder = (): boolean => lastFolder !== undefined || (isEmpty(store) && !store.isMissing);
    if (former.directory !== store.directory && !isEmpty(former) && isNewFolder()) {
      relocate(former, store, busId);
      warn(
        `The corrections, holds and records in ${former.directory} were copied to ${store.directory}, which is used now.`,
      );
    }
  } catch (error) {
    // Readings keep their corrections meanwhile.
    const refusal = `the files in ${former.directory} could not be copied to the bus's new storageDir, so nothing is stored until they can. ${messageOf(error)}`;
    warn(`STORAGE: ${refusal}`);
    return storeIn(RED, former.directory, warn, refusal);
  }
  if (former.directory !== undefined && former.directory !== store.directory)
    formerFolders.set(busId, former.directory);
  index.setFolder(busId, store.directory);
  return store;
}

/** Where a node without a bus keeps its files. Read the fields at each use, for they can change while it runs. */
export interface NodeFolder {
  /** Undefined if there is none. It may not exist yet. */
  readonly directory: string | undefined;
  /** Why nothing may be written there now. */
  readonly refusal?: string;
  /** The folder was in use before and is gone, so a file that is absent proves nothing. */
  readonly isMissing?: boolean;
}

/** The folder of each bus that is deployed now. */
export const busFolders = new Map<string, string | undefined>();

/** Blank means the buses' folder if they agree on one, else the default. Call it once the flow is up. */
export function folderForNode(RED: NodeAPI, storageDir: string | undefined, warn: Warn): NodeFolder {
  const ofBuses = [...new Set(busFolders.values())];
  const chosen = storageDir || (ofBuses.length === 1 ? ofBuses[0] : undefined);
  return storeIn(RED, folderFor(RED.settings.userDir, chosen), warn);
}
