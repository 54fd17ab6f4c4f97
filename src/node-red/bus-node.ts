import type { Node, NodeAPI, NodeDef } from 'node-red';
import { readBusSettings } from '../line/master/settings';
import { Bus, type BusLog } from '../probes/sensors/bus';
import { messageOf, quote, WqError } from '../common/errors';
import { Fields } from '../common/fields';
import { warnOfIgnoredBusSettings } from './ignored-settings';
import { busFolders, deployStore } from './store-location';

const CLOSE_DEADLINE = 3000;

/** By the id of each deployed bus node: its bus, or what is wrong with its settings. */
const deployed = new Map<string, Bus | WqError>();

const watchers = new Set<{ id: unknown; replaced: () => void }>();

export function settingsOf(config: NodeDef): Fields {
  return new Fields({ ...config }, 'BAD_CONFIG');
}

export function deployedBuses(): Bus[] {
  return [...deployed.values()].filter((entry) => entry instanceof Bus);
}

export function busFor(RED: NodeAPI, settings: Fields): Bus {
  const id = settings.text('bus') ?? settings.refuse('no bus is chosen. Open the node and choose or add one.');
  const entry = deployed.get(RED.nodes.getNode(id)?.id);
  if (entry instanceof WqError) throw entry;
  return entry ?? settings.refuse('its bus is missing or disabled. Open the node and choose one.');
}

/** Calls `replaced` when a bus node with this id is made. Returns the way to stop that. */
export function whenBusIsReplaced(id: unknown, replaced: () => void): () => void {
  const watcher = { id, replaced };
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

/** A port with unsent bytes can take long to close, and a deploy must not hang on it. */
export function closeWith(node: Node, close: () => Promise<void>): void {
  node.on('close', (done: () => void) => {
    let timer: NodeJS.Timeout | undefined;
    const deadline = new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_DEADLINE)));
    void Promise.race([close(), deadline])
      .catch((error: unknown) => node.warn(messageOf(error)))
      .then(() => {
        clearTimeout(timer);
        done();
      });
  });
}

/** With the console off, or no logger set, a program that embeds Node-RED may listen at any level. */
function mayTrace({ settings }: NodeAPI): boolean {
  const loggers = Object.values((settings.logging ?? {}) as Record<string, { level?: string } | undefined>);
  return loggers.length === 0 || loggers.some((logger) => logger?.level === 'trace' || logger?.level === 'off');
}

function logOf(RED: NodeAPI, node: Node): BusLog {
  const { id, type, name } = node;
  // node.trace() takes a stack trace at any log level, which would be a seventh of a reading's cost.
  const trace = (msg: string): void => RED.log.log({ level: RED.log.TRACE, id, type, name, msg });
  return { warn: (text) => node.warn(text), trace: mayTrace(RED) ? trace : undefined };
}

export function registerBusNode(RED: NodeAPI): void {
  RED.nodes.registerType('wq-bus', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    let entry: Bus | WqError;
    try {
      const [settings, log] = [readBusSettings(settingsOf(config)), logOf(RED, this)];
      warnOfIgnoredBusSettings(settingsOf(config), (text) => log.warn(text));
      entry = new Bus(
        this.id,
        settings,
        deployStore(RED, this.id, settings, (text) => log.warn(text)),
        log,
      );
    } catch (error) {
      if (!(error instanceof WqError)) throw error;
      // The nodes on this bus report it, since a config node has no status and no Catch node.
      entry = error.at(`the bus ${quote(config.name || this.id)}`);
    }
    deployed.set(this.id, entry);
    if (entry instanceof Bus) busFolders.set(this.id, entry.store.directory);
    for (const { id, replaced } of watchers) if (id === this.id) replaced();
    closeWith(this, async () => {
      if (deployed.get(this.id) === entry) for (const list of [deployed, busFolders]) list.delete(this.id);
      if (entry instanceof Bus) await entry.close();
    });
  });
}
