import { decodeFloats } from '../../../line/modbus/floats';
import { readRegisters, readReply } from '../../../line/modbus/requests';
import type { BufferProcedure } from '../device';
import { flashBlock, writeFloats } from './protocol';

const BUFFER_POINT = 0x2300;
const BUFFER_STATUS = 0x0e00;
const COEFFICIENTS = 0x2900;

const STATUSES: Partial<Record<number, Awaited<ReturnType<BufferProcedure['readStatus']>>>> = {
  0: { state: 'done', text: 'done' },
  1: { state: 'failed', text: 'no matching standard' },
  2: { state: 'incomplete', text: 'fewer than three points' },
  4: { state: 'failed', text: 'coefficients out of range' },
};

/** The three-buffer calibration that a pH probe works out itself. */
export const buffers: BufferProcedure = {
  buffers: [4, 6.86, 9.18],
  factoryCoefficients: [6.86, -6.72, 0.04, 6.86, -6.56, -1.04],
  coefficients: {
    ...flashBlock(COEFFICIENTS, 6),
    async read(endpoint) {
      // The manual's reply counts words where it should count bytes.
      const replies = [readReply(0x18, 24), readReply(0x0c, 24)];
      return decodeFloats(
        await endpoint.send({ ...readRegisters(endpoint.address, COEFFICIENTS, 12), replies }),
        'little',
      );
    },
  },
  writePoint: (endpoint, buffer) => writeFloats(endpoint, BUFFER_POINT, [buffer]),
  async readStatus(endpoint) {
    const [code] = await endpoint.read(BUFFER_STATUS, 1);
    return STATUSES[code] ?? { state: 'failed', text: `unknown status ${code}` };
  },
};
