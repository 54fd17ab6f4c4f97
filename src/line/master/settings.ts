import { readSettings } from '../../common/settings/read';
import { NAME, type Settings } from '../../common/settings/setting';
import type { Fields } from '../../common/fields';
import { characterTime, type LineFormat } from '../transports/transport';

const ON_A_GATEWAY = { transport: ['rtu-tcp', 'modbus-tcp'] };
const WIRED = { transport: ['serial', 'rtu-tcp', 'modbus-tcp'] };

export const BUS_SETTINGS = {
  name: NAME,
  transport: {
    kind: 'choice',
    label: 'Connection',
    icon: 'exchange',
    hint: 'How the RS-485 line is connected to this computer.',
    choices: ['serial', 'rtu-tcp', 'modbus-tcp', 'simulator'],
    default: 'serial',
    names: {
      serial: 'Serial port',
      'rtu-tcp': 'Serial server (RTU over TCP)',
      'modbus-tcp': 'Modbus TCP gateway',
      simulator: 'Simulator',
    },
    about: {
      serial: 'An RS-485 adapter on the machine that runs Node-RED.',
      'rtu-tcp': 'The gateway passes the bytes on unchanged. Enter the speed of its RS-485 side.',
      'modbus-tcp': 'The gateway converts Modbus TCP to RTU. Enter the speed of its RS-485 side.',
      simulator: 'One made-up probe of each kind at addresses 1 to 6. No hardware is read.',
    },
  },
  path: {
    kind: 'text',
    label: 'Serial port',
    icon: 'usb',
    hint: 'The path of the RS-485 adapter, such as /dev/ttyUSB0 or COM3.',
    placeholder: 'Pick one below, or type its path',
    isOneLine: true,
    isRequired: true,
    whenMissing: 'Choose a serial port.',
    readWhen: { transport: ['serial'] },
  },
  host: {
    kind: 'text',
    label: 'Host',
    icon: 'server',
    hint: 'The name or IP address of the gateway.',
    placeholder: 'Name or IP address',
    isOneLine: true,
    isRequired: true,
    whenMissing: "Give the gateway's name or IP address.",
    readWhen: ON_A_GATEWAY,
  },
  port: {
    kind: 'number',
    label: 'TCP port',
    icon: 'plug',
    hint: 'The TCP port on which the gateway listens.',
    default: 502,
    min: 1,
    max: 65535,
    whole: true,
    readWhen: ON_A_GATEWAY,
  },
  baudRate: {
    kind: 'number',
    label: 'Speed',
    icon: 'tachometer',
    hint: 'The speed of the RS-485 line. All devices on it must use the same.',
    default: 9600,
    min: 300,
    max: 4_000_000,
    whole: true,
    unit: 'baud',
    shownWhen: WIRED,
  },
  parity: {
    kind: 'choice',
    label: 'Parity',
    icon: 'check-square-o',
    hint: 'The parity that the devices on the line use.',
    choices: ['none', 'even', 'odd'],
    default: 'none',
    names: { none: 'None', even: 'Even', odd: 'Odd' },
    isRare: true,
    shownWhen: WIRED,
  },
  stopBits: {
    kind: 'number',
    label: 'Stop bits',
    icon: 'step-forward',
    hint: 'The number of stop bits. There are always 8 data bits.',
    default: 1,
    min: 1,
    max: 2,
    whole: true,
    isRare: true,
    shownWhen: WIRED,
  },
  timeout: {
    kind: 'number',
    label: 'Timeout',
    icon: 'clock-o',
    hint: 'How long a device may take to answer.',
    default: 500,
    min: 1,
    max: 60_000,
    unit: 'ms',
    isRare: true,
  },
  retries: {
    kind: 'number',
    label: 'Retries',
    icon: 'repeat',
    hint: 'How often a request is sent again after a lost or damaged reply.',
    default: 2,
    min: 0,
    max: 10,
    whole: true,
    isRare: true,
  },
  gap: {
    kind: 'number',
    label: 'Frame gap',
    icon: 'arrows-h',
    hint: 'The pause before each request. The bus always waits for at least 3.5 characters.',
    default: 0,
    min: 0,
    max: 10_000,
    unit: 'ms',
    isRare: true,
    shownWhen: WIRED,
  },
  echo: {
    kind: 'choice',
    label: 'Echo',
    icon: 'retweet',
    hint: 'Whether the adapter receives a copy of each request that it sends.',
    choices: ['auto', 'on', 'off'],
    default: 'auto',
    names: { auto: 'Detect', on: 'Yes', off: 'No' },
    isRare: true,
    shownWhen: { transport: ['serial', 'rtu-tcp'] },
  },
  storageDir: {
    kind: 'text',
    label: 'Storage folder',
    icon: 'folder-open-o',
    hint: 'The folder for corrections, holds, calibration records and the history. Its contents must survive a restart.',
    placeholder: 'water-quality in the user directory',
    isOneLine: true,
    isRare: true,
  },
  historyDays: {
    kind: 'number',
    label: 'Keep history',
    icon: 'line-chart',
    hint: 'How long the readings of its probes are kept in the storage folder, for charts and downloads. 0 stores none.',
    default: 400,
    min: 0,
    max: 36_500,
    whole: true,
    unit: 'days',
    isRare: true,
  },
} as const satisfies Settings;

export interface BusSettings {
  name: string;
  transport: (typeof BUS_SETTINGS.transport.choices)[number];
  path: string;
  host: string;
  port: number;
  format: LineFormat;
  timeout: number;
  retries: number;
  /** Milliseconds of silence owed before each request. */
  gap: number;
  echo: 'auto' | 'on' | 'off';
  storageDir?: string;
  historyDays: number;
}

// Above 19200 baud the Modbus standard fixes the silence instead of shrinking it further.
const SHORTEST_GAP = 1.75;

export function readBusSettings(fields: Fields): BusSettings {
  const { name, path = '', host = '', baudRate, parity, stopBits, gap, ...rest } = readSettings(BUS_SETTINGS, fields);
  const format: LineFormat = { baudRate, parity, stopBits: stopBits === 2 ? 2 : 1 };
  return {
    ...rest,
    name: name ?? fields.text('id') ?? '',
    path,
    host,
    format,
    gap: Math.max(gap, 3.5 * characterTime(format), SHORTEST_GAP),
  };
}
