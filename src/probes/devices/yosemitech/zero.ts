import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import { readRegisters } from '../../../line/modbus/requests';
import { now } from '../../../common/time';
import type { ProbeMemory } from '../device';
import { type Measurement, notReady } from '../measurement';
import { readOptional } from '../optional-read';
import { serialQuestion } from './identity';
import type { Block } from './protocol';

// Another master may have calibrated the probe.
const READ_AGAIN_AFTER = 600_000;
// No warm-up takes this long, so a zero that outlasts it may be the water's.
const LONGEST_WARMUP = 300_000;
const ZERO_SINCE = 'zero-since';

/** For a value that is 0 while the probe warms up, and seldom otherwise. Call it for every sample. */
export function judgeZero(measurement: Measurement, isZero: boolean, memory: ProbeMemory): Measurement {
  const since = memory.recall(ZERO_SINCE) ?? now();
  memory.note(ZERO_SINCE, since, isZero ? undefined : 0);
  if (!isZero) return measurement;
  const isIdle = measurement.values.temperature === 0 || now() - since < LONGEST_WARMUP;
  return isIdle ? notReady() : measurement.doubt('no-signal');
}

/** A probe reports K · raw + B, so one that is dry or not measuring gives B. In its first seconds it may also give 0. */
export class Zero {
  private readonly name: string;

  /** No calibration puts B further from 0 than `reach`, so a value beyond that needs no look at the flash. */
  constructor(
    private readonly block: Block,
    private readonly reach: number,
  ) {
    this.name = `b ${block.register}`;
  }

  /** B, as far as it matters for this value. */
  async beside(value: number, endpoint: Endpoint, memory: ProbeMemory): Promise<number> {
    const known = memory.recall(this.name);
    if (known !== undefined || !(Math.abs(value) <= this.reach)) return known ?? 0;
    const request = readRegisters(endpoint.address, this.block.register, 4);
    const witness = serialQuestion(endpoint, memory);
    const data = await readOptional(endpoint, memory, { request, witness, isVital: true });
    const b = data ? decodeFloats(data, 'little')[1] : NaN;
    const zero = Number.isFinite(b) ? b : 0;
    memory.note(this.name, zero, READ_AGAIN_AFTER);
    return zero;
  }

  async matches(value: number, endpoint: Endpoint, memory: ProbeMemory): Promise<boolean> {
    return value === 0 || value === (await this.beside(value, endpoint, memory));
  }
}
