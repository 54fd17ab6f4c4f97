import { readFileSync, realpathSync, statSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { messageOf, systemCodeOf } from '../../common/errors';
import { connectPort } from './serial-connection';
import { characterTime, type Connection, type ConnectionListener, type LineFormat, type Transport } from './transport';

const REBUILD =
  'Run "npm rebuild @serialport/bindings-cpp --build-from-source" in Node-RED\'s user directory (it needs Python and a C++ compiler), then restart Node-RED.';

/** Loads serialport on first use: it is slow to load, and its native part may be missing on a host that needs only TCP. */
export function serialBinding(): typeof SerialPort.binding {
  try {
    // eslint-disable-next-line @typescript-eslint/no-require-imports
    return (require('serialport') as { SerialPort: typeof SerialPort }).SerialPort.binding;
  } catch (error) {
    const [reason] = messageOf(error).trim().split('\n');
    const text =
      systemCodeOf(error) === 'MODULE_NOT_FOUND'
        ? `the serialport package did not load (${reason}). Install this package again, then restart Node-RED.`
        : `serialport's native part did not load (${reason}). ${REBUILD}`;
    throw new Error(text, { cause: error });
  }
}

export class SerialTransport implements Transport {
  readonly remote = false;

  constructor(
    readonly label: string,
    private readonly format: LineFormat,
  ) {}

  lineId(): string {
    if (process.platform === 'win32') return this.label.toUpperCase();
    try {
      return realpathSync(this.label);
    } catch {
      return this.label;
    }
  }

  async open(listener: ConnectionListener): Promise<Connection> {
    const binding = serialBinding();
    try {
      const port = await binding.open({ path: this.label, ...this.format });
      return connectPort(port, listener, characterTime(this.format));
    } catch (error) {
      throw new Error(explainOpenFailure(this.label, messageOf(error)), { cause: error });
    }
  }
}

/** The binding gives no error codes, only the system's words. They choose the advice, and nothing else. */
export function explainOpenFailure(path: string, message: string): string {
  if (/no such (file|device)|not found/i.test(message)) {
    return 'the port does not exist. Plug in the adapter, or check the path.';
  }
  if (/permission denied/i.test(message)) {
    const group = groupOf(path) ?? 'dialout';
    return `permission denied. Add Node-RED's user to the group ${group} (sudo usermod -aG ${group} USER), then restart Node-RED.`;
  }
  if (/lock|busy|access denied/i.test(message)) {
    return 'the port is busy. Stop the other program or node that has it open.';
  }
  return `the port cannot be opened (${message}). Check the path and the line settings.`;
}

function groupOf(path: string): string | undefined {
  try {
    const { gid } = statSync(path);
    const groups = readFileSync('/etc/group', 'utf8').split('\n');
    // Joining root is never the cure.
    return gid === 0 ? undefined : groups.map((line) => line.split(':')).find((row) => row[2] === `${gid}`)?.[0];
  } catch {
    return undefined;
  }
}
