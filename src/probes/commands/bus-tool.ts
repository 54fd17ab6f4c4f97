import { Endpoint } from '../../line/master/endpoint';
import { findAddress } from '../devices/yosemitech/protocol';
import { READ_HOLDING, READ_INPUT, writeRegisters } from '../../line/modbus/requests';
import { simulate } from '../simulator/control';
import { hasCode, WqError } from '../../common/errors';
import { ADDRESS, type Fields, type NumberRule } from '../../common/fields';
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

const WORD: NumberRule = { min: 0, max: 0xffff, whole: true };

function readTarget({ bus, signal }: Tool, args: Fields, count: number): { endpoint: Endpoint; register: number } {
  const address = args.number('address', ADDRESS) ?? args.missing('address');
  const register = args.number('register', WORD) ?? args.missing('register');
  if (register + count > 0x10000) args.refuse(`${count} registers from ${register} run past the last one, 65535.`);
  return { endpoint: Endpoint.urgent(bus.master, address, signal), register };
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
      const { endpoint, register } = readTarget(tool, args, count);
      const data = await endpoint.read(register, count, table);
      await endpoint.confirmReplies();
      return { values: Array.from({ length: count }, (_, index) => data.readUInt16BE(2 * index)) };
    },
  },

  writeRegisters: {
    takes: ['address', 'register', 'values'],
    changes: true,
    async run(tool, args) {
      const values = readNumberList(args, 'values', WORD) ?? args.missing('values');
      if (values.length < 1 || values.length > 123) args.refuse(`values must be 1 to 123 words, not ${values.length}.`);
      const { endpoint, register } = readTarget(tool, args, values.length);
      if (tool.bus.hasSensorAt(endpoint.address)) {
        args.refuse(
          `address ${endpoint.address} belongs to a sensor node. Use that node's commands, which check and record a change.`,
        );
      }
      const data = Buffer.from(values.flatMap((word) => [word >> 8, word & 0xff]));
      // Only the user knows whether this write may be repeated.
      await endpoint.send(writeRegisters(endpoint.address, register, data), { attempts: 1 });
      return { count: values.length };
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
