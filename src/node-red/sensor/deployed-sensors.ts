import type { Reading } from '../../probes/sensors/reading';
import type { Sensor } from '../../probes/sensors/sensor';
import type { Message } from '../messages';

/** A sensor node, as the station page sees it. */
export interface DeployedSensor {
  readonly id: string;
  /** Its `name` setting, which may be blank. */
  readonly name: string;
  /** Such as `wq-ph`. */
  readonly nodeType: string;
  /** Missing while a bad setting keeps the node from running. */
  readonly sensor?: Sensor;
  /** The last one, even if an error has come since. Flows get copies of its parts. */
  readonly reading?: Reading;
  /** Why it has no reading now. A refused command does not set this. */
  readonly error?: Error;
  /** What its status in the editor says. */
  readonly statusText: string;
  /** Goes the way of a message with this payload: the outcome also leaves the node. Resolves with that message. */
  command(payload: unknown): Promise<Message>;
}

const sensors = new Map<string, DeployedSensor>();
const readingListeners = new Set<(from: DeployedSensor, reading: Reading) => void>();

export function deployedSensors(): ReadonlyMap<string, DeployedSensor> {
  return sensors;
}

/** Returns the way to take it off the list. */
export function listSensor(entry: DeployedSensor): () => void {
  sensors.set(entry.id, entry);
  return () => {
    if (sensors.get(entry.id) === entry) sensors.delete(entry.id);
  };
}

/** For every reading of every sensor node, so the listener must be quick and must not throw. */
export function onReading(listener: (from: DeployedSensor, reading: Reading) => void): () => void {
  readingListeners.add(listener);
  return () => readingListeners.delete(listener);
}

export function announceReading(from: DeployedSensor, reading: Reading): void {
  for (const listener of readingListeners) listener(from, reading);
}
