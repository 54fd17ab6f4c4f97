// What the editor and its routes say to each other. Types only, so that the browser can share them.
import type { LineFormat } from '../../line/transports/transport';
import type { Finding } from '../../plant/relay/board-test';
import type { Profile } from '../../probes/devices/custom/profile';
import type { Reading } from '../../probes/sensors/reading';
import type { FoundDevice } from '../../probes/sensors/scan';

export type { FoundDevice, LineFormat, Reading };

export interface SerialPortEntry {
  path: string;
  /** The device that a stable name points to, and its maker, as far as they are known. */
  detail: string;
}

/** A node as it stands in its form. */
export interface TypedNode {
  id: string;
  type: string;
  settings: Record<string, unknown>;
  /** The variables of the node's groups and flow. One that only the runtime can work out is null. */
  env: Record<string, string | null>;
}

/** Where a request had to depart from the typed settings, or shares a line. */
export type Note = 'sharedBus' | 'deployedProbeId' | 'temperatureNotSent' | 'stopBitsNotTried' | 'sharedAddress';

/** One line of a streamed answer. The last is `done` or `failed`. `format` is given where it is not the form's. */
export type LineEvent =
  | { event: 'note'; note: Note }
  | { event: 'progress'; address: number; done: number; total: number; format?: LineFormat }
  | { event: 'found'; device: FoundDevice; format?: LineFormat }
  | { event: 'garbled' | 'conflict'; address: number }
  | { event: 'warmup'; milliseconds: number }
  | { event: 'words'; profile: Profile; replies: number[][] }
  | { event: 'reading'; reading: Reading }
  | { event: 'powerCycle' }
  | { event: 'moved'; address: number }
  | { event: 'finding'; finding: Finding }
  | { event: 'done' }
  | { event: 'failed'; error: string };

export type SendEvent = (event: LineEvent) => void;
