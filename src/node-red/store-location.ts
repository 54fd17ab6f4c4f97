import type { NodeAPI } from 'node-red';
import type { BusSettings } from '../master/settings';
import { Store } from '../storage/store';
import { messageOf } from '../support/errors';

/** Where a bus keeps its corrections and records. */
export function storeFor(RED: NodeAPI, _settings: BusSettings, warn: (text: string) => void): Store {
  return new Store(RED.settings.userDir, (error) => warn(messageOf(error)));
}
