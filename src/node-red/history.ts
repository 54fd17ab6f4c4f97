import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { NodeAPI } from 'node-red';
import { messageOf, WqError } from '../common/errors';
import { Lock } from '../common/lock';
import { folderName, type Layout, layoutOf } from '../plant/history/format';
import { History } from '../plant/history/history';
import type { NodeHistory } from '../plant/history/node-history';
import type { Part } from '../plant/history/query';
import type { Bus } from '../probes/sensors/bus';
import type { Reading } from '../probes/sensors/reading';
import type { Sensor } from '../probes/sensors/sensor';
import { type DeployedSensor, deployedSensors, onReading } from './sensor/deployed-sensors';
import { whenDeployed } from './deploys';
import { formerFolders } from './store-location';
import { freshFor } from './page-api/trends';

/** Milliseconds. With the time that the writing takes, a power cut loses less than a minute. */
const WRITE_AFTER = 45_000;

/** What is worked out once for a node, so that a reading costs next to nothing. */
interface Recording {
  sensor: Sensor;
  serial?: string;
  address: number;
  layout: Layout;
  node?: NodeHistory;
}

/** By storage folder. They outlast a deploy, so a deploy begins no new file. */
const histories = new Map<string, History>();
const recordings = new Map<string, Recording>();
const moving = new Lock();
let stopRecording: (() => void) | undefined;

function historyIn(directory: string): History {
  const history = histories.get(directory) ?? new History(directory);
  histories.set(directory, history);
  return history;
}

function historyOf(id: string, { bus }: Sensor): NodeHistory {
  const { store, settings, isSimulated } = bus;
  if (store.directory === undefined) throw new WqError('STORAGE', store.refusal ?? 'there is no folder to store in.');
  return historyIn(store.directory).of(id, isSimulated, {
    days: settings.historyDays,
    refusal: () => store.refusal,
    warn: (text) => bus.warn(text),
  });
}

/** Without a reading, it goes by the probe that was last seen there. */
function layoutFor(sensor: Sensor, described?: Reading['sensor']): Layout {
  const { bus, probe, settings } = sensor;
  return layoutOf(described ?? { serial: probe.stored.lastSerial, ...sensor.describe() }, {
    line: bus.transport.label,
    units: settings.driver.units,
    probeId: settings.probeId,
    freshFor: freshFor(sensor),
  });
}

/** Tells the folders of the nodes that are deployed now, wherever they are stored. */
function deployedFolders(): (folder: string) => boolean {
  const names = new Set([...deployedSensors().keys()].flatMap((id) => [folderName(id, true), folderName(id, false)]));
  return (folder) => names.has(basename(folder));
}

export async function storedParts(id: string, sensor: Sensor): Promise<Part[]> {
  await followStorageDirs();
  const node = historyOf(id, sensor);
  return historyIn(String(sensor.bus.store.directory)).partsOf(node, layoutFor(sensor), deployedFolders());
}

/** Brings along the history of each node whose bus has been given another storage folder. */
async function follow(former: ReadonlyMap<string, string>): Promise<void> {
  for (const [busId, from] of former) {
    const nodes = [...deployedSensors().values()].flatMap(({ id, sensor }) =>
      sensor?.bus.id === busId ? { id, sensor } : [],
    );
    const bus = nodes.at(0)?.sensor.bus;
    if (!bus) continue;
    const [old, isDeployed] = [historyIn(from), deployedFolders()];
    try {
      let hasMoved = false;
      for (const { id, sensor } of nodes) {
        const to = { node: historyOf(id, sensor), refusal: bus.store.refusal };
        hasMoved = (await old.moveTo(to, layoutFor(sensor), isDeployed)) || hasMoved;
      }
      if (hasMoved) bus.warn(`The history in ${from} was moved to ${bus.store.directory}, which is used now.`);
    } catch (error) {
      bus.warn(
        `STORAGE: the history in ${old.root} could not be moved to the bus's new storageDir. Move it yourself while Node-RED is stopped. The cause: ${messageOf(error)}`,
      );
    }
  }
}

function followStorageDirs(): Promise<void> {
  const former = new Map(formerFolders);
  formerFolders.clear();
  return moving.run(() => follow(former));
}

/** Why readings are not being stored although they should be: those of one sensor node, or of any. */
export function historyProblem(id?: string): string | undefined {
  for (const each of id === undefined ? deployedSensors().keys() : [id]) {
    const { store, settings } = deployedSensors().get(each)?.sensor?.bus ?? {};
    if (!store || !settings?.historyDays) continue;
    if (store.directory === undefined) return `Readings are not being stored in the history: ${store.refusal}`;
    const node = recordings.get(each)?.node;
    const problem = node && historyIn(store.directory).problemOf(node);
    if (problem) return problem;
  }
  return undefined;
}

function recordingOf(id: string, sensor: Sensor, reading: Reading): Recording {
  const { bus } = sensor;
  const { serial, address } = reading.sensor;
  const earlier = recordings.get(id)?.layout;
  const layout = layoutFor(sensor, reading.sensor);
  const node = bus.store.directory === undefined ? undefined : historyOf(id, sensor);
  const recording = {
    sensor,
    serial,
    address,
    layout: earlier && isDeepStrictEqual(earlier, layout) ? earlier : layout,
  };
  return { ...recording, node: bus.settings.historyDays > 0 ? node : undefined };
}

/** Writes what has been collected, and then compresses and removes old files. */
export async function writeHistory(): Promise<void> {
  for (const history of histories.values()) await history.write();
  // A probe that is silent must keep its days too, so each deployed node is made known.
  const deployed = new Set<NodeHistory>();
  for (const { id, sensor } of deployedSensors().values())
    if (sensor?.bus.store.directory) deployed.add(historyOf(id, sensor));
  for (const id of recordings.keys()) if (!deployedSensors().has(id)) recordings.delete(id);
  for (const history of histories.values()) history.keepOnly(deployed);
  await followStorageDirs();
  for (const history of histories.values()) await history.tidy();
}

/** Stores the readings of all sensor nodes. */
export function recordHistory(RED: NodeAPI): void {
  // A runtime that is started again in this process begins as a new process would.
  stopRecording?.();
  histories.clear();
  recordings.clear();
  const watched = new WeakSet<Bus>();
  let timer: NodeJS.Timeout | undefined;

  function writeSoon(): void {
    timer ??= setTimeout(() => {
      timer = undefined;
      void writeHistory();
    }, WRITE_AFTER).unref();
  }

  // Node-RED closes a bus after its sensor nodes, and waits for that before it exits.
  function writeAtClose(bus: Bus): void {
    if (watched.has(bus)) return;
    watched.add(bus);
    RED.nodes.getNode(bus.id)?.on('close', (done: () => void) => {
      clearTimeout(timer);
      timer = undefined;
      void Promise.all([...histories.values()].map((history) => history.write(true))).then(() => done());
    });
  }

  const stopFollowing = whenDeployed(RED, () => void followStorageDirs());
  const stopListening = onReading(({ id, sensor }: DeployedSensor, reading: Reading) => {
    if (!sensor) return;
    let recording = recordings.get(id);
    const { serial, address } = reading.sensor;
    if (recording?.sensor !== sensor || recording.serial !== serial || recording.address !== address) {
      recordings.set(id, (recording = recordingOf(id, sensor, reading)));
      writeAtClose(sensor.bus);
    }
    if (!recording.node) return;
    recording.node.add(reading, recording.layout);
    writeSoon();
  });
  stopRecording = () => [stopFollowing, stopListening].forEach((stop) => stop());
}
