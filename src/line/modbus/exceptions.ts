import { WqError } from '../../common/errors';
import type { Request } from './requests';

const STILL_WORKING = 5;
export const DEVICE_BUSY = 6;
/** JUMO's own. */
export const COMMUNICATION_PROBLEM = 255;

const MEANINGS: Record<number, string> = {
  1: 'illegal function',
  2: 'illegal data address',
  3: 'illegal data value',
  4: 'device failure',
  5: 'acknowledged, still working',
  6: 'device busy',
  8: 'memory parity error',
  10: 'gateway path unavailable',
  11: 'gateway target failed to respond',
  255: 'communication problem',
};

export function describeException(code: number): string {
  return `exception ${code} (${MEANINGS[code] ?? 'not a standard code'})`;
}

/** These come from a gateway, and say that the device behind it did not answer. */
export function isGatewayException(code: number): boolean {
  return code === 10 || code === 11;
}

export class ModbusException extends WqError {
  /** The device will never take this request, as opposed to a passing fault. */
  readonly isRefusal: boolean;

  constructor(
    places: readonly string[],
    request: Request,
    readonly exception: number,
  ) {
    const isRefusal = exception >= 1 && exception <= 3;
    const register = request.pdu.toString('hex', 1, 3).toUpperCase();
    super(
      'EXCEPTION',
      `${places[0]} answered function ${request.pdu[0]} at register 0x${register} with ${describeException(exception)}. ` +
        (isRefusal ? 'Check that the address belongs to this kind of device.' : "Check the device's power and state."),
      { places },
    );
    this.isRefusal = isRefusal;
  }
}

export function isRefusal(error: unknown): error is ModbusException {
  return error instanceof ModbusException && error.isRefusal;
}

/** Exception 5: the device took the request and is still working on it. Only reading back tells how it ended. */
export function isStillWorking(error: unknown): error is ModbusException {
  return error instanceof ModbusException && error.exception === STILL_WORKING;
}
