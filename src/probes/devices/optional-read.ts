import type { Endpoint } from '../../line/master/endpoint';
import { isRefusal } from '../../line/modbus/exceptions';
import type { Request } from '../../line/modbus/requests';
import { hasCode } from '../../common/errors';
import type { ProbeMemory } from './device';

const ASK_AGAIN_AFTER = 3_600_000;

export interface OptionalRead {
  request: Request;
  /** A question that the probe is sure to answer. It tells a register that is missing from a probe that is. */
  witness: Request;
  /** For a register whose absence changes the values, so that lost frames must not pass for it. */
  isVital?: boolean;
}

/**
 * Reads a register that some probes ignore. Undefined if this one does, which is remembered so that it costs no timeout
 * at each reading. Once it has answered, silence is a fault like any other.
 */
export async function readOptional(
  endpoint: Endpoint,
  memory: ProbeMemory,
  { request, witness, isVital }: OptionalRead,
): Promise<Buffer | undefined> {
  const name = request.pdu.toString('hex');
  if (memory.has(`answers ${name}`)) return endpoint.send(request);
  if (memory.recall(`lacks ${name}`)) return undefined;

  const ask = (): Promise<Buffer | undefined> =>
    endpoint.send(request, { attempts: isVital ? 3 : 1, mayBeIgnored: true }).catch((error: unknown) => {
      if (hasCode(error, 'TIMEOUT')) return undefined;
      // A damaged reply is a reply, and gets the usual retries.
      if (hasCode(error, 'BAD_REPLY') && !isVital) return endpoint.send(request);
      throw error;
    });
  let data: Buffer | undefined;
  try {
    data = (await ask()) ?? (await endpoint.send(witness).then(ask));
  } catch (error) {
    if (!isRefusal(error)) throw error;
  }
  if (data) memory.learn(`answers ${name}`);
  else memory.note(`lacks ${name}`, 1, ASK_AGAIN_AFTER);
  return data;
}

/** For a probe that answers a register which it lacks with an exception. Undefined if it does. */
export async function readUnlessRefused(
  endpoint: Endpoint,
  register: number,
  count: number,
): Promise<Buffer | undefined> {
  try {
    return await endpoint.read(register, count);
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}
