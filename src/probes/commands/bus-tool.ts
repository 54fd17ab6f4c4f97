import { Endpoint } from '../../line/master/endpoint';
import { findAddress } from '../devices/yosemitech/protocol';
import {
  decodeCoils,
  READ_HOLDING,
  READ_INPUT,
  readCoils,
  readRegisters,
  type Request,
  writeCoil,
  writeRegister,
  writeRegisters,
} from '../../line/modbus/requests';
import { simulate } from '../simulator/control';
import { hasCode, WqError } from '../../common/errors';
import { ADDRESS, type Fields, WORD } from '../../common/fields';
import type { Lock } from '../../common/lock';
import { readNumberList } from '../../common/number-list';
import { now } from '../../common/time';
import { readScanRange, scan, SHARED_ADDRESS } from '../sensors/scan';
import type { Bus } from '../sensors/bus';
import type { Commands } from './command';

export interface Tool {
  bus: Bus;
  signal: AbortSignal;
  /** Scans take turns, so that each keeps its pace. */
  scans: Lock;
  progress(text: string): void;
}

function readTarget(
  { bus, signal }: Tool,
  args: Fields,
  name: 'register' | 'coil',
  count: number,
): { endpoint: Endpoint; first: number } {
  const address = args.number('address', { ...ADDRESS, hexSuffix: true }) ?? args.missing('address');
  const first = args.number(name, WORD) ?? args.missing(name);
  if (first + count > 0x10000) args.refuse(`${count} ${name}s from ${first} run past the last one, 65535.`);
  return { endpoint: Endpoint.urgent(bus.master, address, signal), first };
}

/** `harmlessRead` shows whether the adapter echoes, if the reply to the write would look just like an echo. */
async function write(
  { bus }: Tool,
  args: Fields,
  endpoint: Endpoint,
  request: Request,
  harmlessRead: Request,
): Promise<void> {
  if (bus.hasSensorAt(endpoint.address)) {
    args.refuse(
      `address ${endpoint.address} belongs to a sensor node. Use that node's commands, which check and record a change.`,
    );
  }
  if (bus.hasRelayAt(endpoint.address)) {
    args.refuse(`address ${endpoint.address} belongs to a relay node. Switch the board through that node.`);
  }
  if (endpoint.needsEchoTest(request)) await endpoint.askOptional(harmlessRead);
  // Only the user knows whether this write may be repeated.
  await endpoint.send(request, { attempts: 1 });
}

export const TOOL_COMMANDS: Commands<Tool> = {
  scan: {
    takes: ['from', 'to', 'thorough'],
    run(tool, args) {
      const range = readScanRange(args);
      let found = 0;
      return tool.scans.run(() =>
        scan(tool.bus.master, range, tool.signal, {
          progress: (address, done, total) =>
            tool.progress(`scanning address ${address} (${Math.floor((100 * done) / total)} %), ${found} found`),
          found: () => found++,
        }),
      );
    },
  },

  findAddress: {
    takes: [],
    async run({ bus, signal }) {
      try {
        const since = now();
        const address = await findAddress(Endpoint.urgent(bus.master, SHARED_ADDRESS, signal));
        if ((await bus.master.listenForSurplus(SHARED_ADDRESS, since, signal)) !== 'different') return { address };
        throw new WqError('BAD_REPLY', `more than one probe answered, the first from address ${address}.`);
      } catch (error) {
        if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY')) throw error;
        const hint = 'findAddress needs exactly one Yosemitech probe on the line, and older ones ignore it: try scan.';
        throw new WqError(error.code, `${error.detail} ${hint}`, error.data);
      }
    },
  },

  stats: { takes: [], run: ({ bus }) => bus.master.stats() },

  readRegisters: {
    takes: ['address', 'register', 'count', 'table'],
    async run(tool, args) {
      const count = args.number('count', { min: 1, max: 125, whole: true }) ?? 1;
      const table = args.choice('table', ['holding', 'input']) === 'input' ? READ_INPUT : READ_HOLDING;
      const { endpoint, first } = readTarget(tool, args, 'register', count);
      const data = await endpoint.read(first, count, table);
      await endpoint.confirmReplies();
      return { values: Array.from({ length: count }, (_, index) => data.readUInt16BE(2 * index)) };
    },
  },

  writeRegisters: {
    takes: ['address', 'register', 'values', 'function'],
    changes: true,
    async run(tool, args) {
      const values = readNumberList(args, 'values', WORD) ?? args.missing('values');
      if (values.length < 1 || values.length > 123) args.refuse(`values must be 1 to 123 words, not ${values.length}.`);
      const functionCode = args.number('function', { whole: true, hexSuffix: true }) ?? 16;
      if (functionCode !== 6 && functionCode !== 16) args.refuse(`function must be 6 or 16, not ${functionCode}.`);
      if (functionCode === 6 && values.length > 1) args.refuse(`function 6 writes one word, not ${values.length}.`);
      const { endpoint, first } = readTarget(tool, args, 'register', values.length);
      const { address } = endpoint;
      const data = Buffer.from(values.flatMap((word) => [word >> 8, word & 0xff]));
      const request =
        functionCode === 6 ? writeRegister(address, first, values[0]) : writeRegisters(address, first, data);
      await write(tool, args, endpoint, request, readRegisters(address, first, 1));
      return { count: values.length };
    },
  },

  readCoils: {
    takes: ['address', 'coil', 'count'],
    async run(tool, args) {
      const count = args.number('count', { min: 1, max: 2000, whole: true }) ?? 1;
      const { endpoint, first } = readTarget(tool, args, 'coil', count);
      const data = await endpoint.send(readCoils(endpoint.address, first, count));
      await endpoint.confirmReplies();
      return { values: decodeCoils(data, count) };
    },
  },

  writeCoil: {
    takes: ['address', 'coil', 'value'],
    changes: true,
    async run(tool, args) {
      const value = args.boolean('value') ?? args.missing('value');
      const { endpoint, first } = readTarget(tool, args, 'coil', 1);
      const { address } = endpoint;
      await write(tool, args, endpoint, writeCoil(address, first, value), readCoils(address, first, 1));
      return { value };
    },
  },

  simulate: {
    takes: ['address', 'water', 'offline', 'gain', 'offset', 'quantity', 'fault'],
    changes: true,
    isSupported: ({ bus }) => bus.isSimulated,
    run: ({ bus: { simulator } }, args) =>
      simulator ? simulate(simulator, args) : args.refuse('this bus is not a simulator.'),
  },
};
