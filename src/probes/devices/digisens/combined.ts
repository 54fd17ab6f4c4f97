import { isRefusal } from '../../../line/modbus/exceptions';
import { hasCode } from '../../../common/errors';
import type { Quirks } from '../device';

/**
 * Sends one request in place of the several that the manual shows. Undefined if this probe needs those: it has refused
 * the request, or has been silent to it without ever taking it.
 */
export function combined(what: string): (quirks: Quirks, send: () => Promise<Buffer>) => Promise<Buffer | undefined> {
  const [together, singly] = [`${what}-together`, `${what}-singly`];
  return async (quirks, send) => {
    if (quirks.has(singly)) return undefined;
    try {
      const data = await send();
      if (!quirks.has(together)) quirks.learn(together);
      return data;
    } catch (error) {
      if (isRefusal(error) || (hasCode(error, 'TIMEOUT') && !quirks.has(together))) quirks.learn(singly);
      if (isRefusal(error)) return undefined;
      throw error;
    }
  };
}
