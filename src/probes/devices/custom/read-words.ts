import type { Endpoint } from '../../../line/master/endpoint';
import { READ_HOLDING, READ_INPUT, readRegisters } from '../../../line/modbus/requests';
import type { Profile } from './profile';

/** The words of each of a profile's reads, as they came. */
export async function readWords(endpoint: Endpoint, { table, reads }: Profile): Promise<number[][]> {
  const replies: number[][] = [];
  for (const { register, count } of reads) {
    const request = readRegisters(endpoint.address, register, count, table === 'input' ? READ_INPUT : READ_HOLDING);
    // Some sondes miss the request that wakes them.
    const data = await endpoint.send(request, { mayBeAsleep: true });
    replies.push(Array.from({ length: count }, (_, index) => data.readUInt16BE(2 * index)));
  }
  return replies;
}
