import type { Endpoint } from '../../../line/master/endpoint';
import { readRegisters } from '../../../line/modbus/requests';
import type { CompensationName, ProbeMemory } from '../device';
import { readOptional } from '../optional-read';
import { statusRequest } from './sequence';

// What an Aqualabo probe keeps in its flash. We read it, and leave it.
const MEASURING_TIME = 0x00a4;
const COMPENSATION_BITS = 0x00a6;
const AVERAGING = 0x00aa;
const BITS: Record<CompensationName, number> = { temperature: 0x10, pressure: 0x20, salinity: 0x40 };
const LONGEST_MEASURING_TIME = 2000;
const READ_AGAIN_AFTER = 3_600_000;

/** A probe that gives no description is not asked: a JUMO's manual lists none of these. */
async function readWord(register: number, endpoint: Endpoint, memory: ProbeMemory): Promise<number | undefined> {
  if (!memory.identity.description) return undefined;
  const known = memory.recall(`word ${register}`);
  if (known !== undefined) return known;
  const [request, witness] = [readRegisters(endpoint.address, register, 1), statusRequest(endpoint.address)];
  const word = (await readOptional(endpoint, memory, { request, witness }))?.readUInt16BE(0);
  if (word !== undefined) memory.note(`word ${register}`, word, READ_AGAIN_AFTER);
  return word;
}

/** Milliseconds. */
export async function measuringTime(endpoint: Endpoint, memory: ProbeMemory): Promise<number | undefined> {
  const time = await readWord(MEASURING_TIME, endpoint, memory);
  return time === undefined ? undefined : Math.min(time, LONGEST_MEASURING_TIME);
}

/** How many of its last measurements the probe averages. */
export function averagedOver(endpoint: Endpoint, memory: ProbeMemory): Promise<number | undefined> {
  return readWord(AVERAGING, endpoint, memory);
}

export async function ignoredCompensation(
  endpoint: Endpoint,
  memory: ProbeMemory,
): Promise<CompensationName[] | undefined> {
  const bits = await readWord(COMPENSATION_BITS, endpoint, memory);
  return bits === undefined
    ? undefined
    : (Object.keys(BITS) as CompensationName[]).filter((name) => !(bits & BITS[name]));
}
