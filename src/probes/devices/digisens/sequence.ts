import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import { readRegisters, type Request, writeRegister } from '../../../line/modbus/requests';
import { now, sleepUntil } from '../../../common/time';
import type { Quirks } from '../device';
import { Measurement, type Flag } from '../measurement';
import { combined } from './combined';

const START = 0x0001;
const STATUS = 0x0052;
const FIRST_VALUE = 0x0053;
export const SHORTEST_MEASUREMENT = 300;
const POLL_PAUSE = 50;
const LONGEST_MEASUREMENT = 3000;
const PENDING = 7;
const readCombined = combined('reads');

export interface MeasurementPlan {
  /** The payload name of each wanted field, by its place: temperature is at 0, the value at 0x0055 is at 1. */
  fields: Readonly<Record<string, number>>;
  /** The flags for status 2 and status 5, which each kind of probe uses differently. */
  reduced: Flag;
  blocked: Flag;
  quietLine: boolean;
  onRetriedStart?: () => void;
}

export function statusRequest(address: number): Request {
  return readRegisters(address, STATUS, 1);
}

/** Starts a measurement, leaves the probe alone for `measuringTime` ms, and reads its status and values. */
export async function runSequence(
  endpoint: Endpoint,
  plan: MeasurementPlan,
  quirks: Quirks,
  measuringTime = 0,
): Promise<Measurement> {
  const places = Object.values(plan.fields);
  // The start code has one bit for each field.
  const start = writeRegister(
    endpoint.address,
    START,
    places.reduce((code, place) => code | (1 << place), 0),
  );
  if (endpoint.needsEchoTest(start)) await endpoint.send(statusRequest(endpoint.address));
  const quiet = { duration: Math.max(measuringTime, SHORTEST_MEASUREMENT), wholeLine: plan.quietLine };
  await endpoint.send(start, { quiet, onRetry: plan.onRetriedStart });

  let deadline: number | undefined;
  for (;;) {
    const data = await readStatus(endpoint, Math.max(...places) + 1, quirks);
    const statuses = places.map((place) => statusAt(data, place));
    deadline ??= now() + LONGEST_MEASUREMENT;
    if (!statuses.includes(PENDING) || statuses.some(hasFailed) || now() >= deadline) {
      return judge(endpoint, data, plan, statuses.some(hasFailed));
    }
    await sleepUntil(now() + POLL_PAUSE, endpoint.signal);
  }
}

/** The status, and with it the values if the probe allows one read for both; the manual shows only separate ones. */
async function readStatus(endpoint: Endpoint, valueCount: number, quirks: Quirks): Promise<Buffer> {
  const data = await readCombined(quirks, () => endpoint.read(STATUS, 1 + 2 * valueCount));
  return data ?? endpoint.send(statusRequest(endpoint.address));
}

function statusAt(data: Buffer, place: number): number {
  return (data.readUInt16BE(0) >> (3 * place)) & 7;
}

function hasFailed(status: number): boolean {
  return status >= 4 && status < PENDING;
}

async function judge(
  endpoint: Endpoint,
  data: Buffer,
  plan: MeasurementPlan,
  wasCutShort: boolean,
): Promise<Measurement> {
  const flags: Partial<Record<number, Flag>> = {
    1: 'out-of-range',
    2: plan.reduced,
    4: 'out-of-range',
    5: plan.blocked,
    6: 'measurement-failed',
    [PENDING]: wasCutShort ? undefined : 'not-ready',
  };
  const measurement = new Measurement();
  for (const [name, place] of Object.entries(plan.fields)) {
    const status = statusAt(data, place);
    const flag = flags[status];
    if (status >= 4) {
      if (flag) measurement.fail(flag);
      continue;
    }
    if (flag) measurement.doubt(flag);
    const bytes = data.length > 2 ? data.subarray(2 + 4 * place) : await endpoint.read(FIRST_VALUE + 2 * place, 2);
    measurement.add({ [name]: decodeFloats(bytes, 'big')[0] });
  }
  // A probe that lost power after the start shows a clear status and nothing but zeros.
  const isBlank = !measurement.hasFailed && Object.values(measurement.values).every((value) => value === 0);
  return isBlank ? new Measurement().fail('not-ready') : measurement;
}
