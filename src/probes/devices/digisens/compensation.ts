import type { Endpoint } from '../../../line/master/endpoint';
import { encodeFloats } from '../../../line/modbus/floats';
import { writeRegisters } from '../../../line/modbus/requests';
import { oxygenSolubility, STANDARD_PRESSURE } from '../../../common/water/oxygen';
import type { Compensation, ProbeMemory, Quirks } from '../device';
import type { Values } from '../measurement';
import { combined } from './combined';
import { ignoredCompensation } from './stored-settings';

/** Temperature, pressure and salinity follow each other, and end here. */
const END = 0x0063;
const POWER_UP_TEMPERATURE = 25;
const writeCombined = combined('writes');
const WAS_SENT_A_TEMPERATURE = 'was-sent-a-temperature';
const DEFAULTS: Compensation = { pressure: STANDARD_PRESSURE, salinity: 0 };

/** The probe keeps a temperature that it is sent, so a node that sends none puts back what it has at power-up. */
function temperatureToWrite({ temperature }: Compensation, quirks: Quirks): number | undefined {
  const wasSent = quirks.has(WAS_SENT_A_TEMPERATURE);
  if (temperature !== undefined && !wasSent) quirks.learn(WAS_SENT_A_TEMPERATURE, true);
  return temperature ?? (wasSent ? POWER_UP_TEMPERATURE : undefined);
}

/**
 * The probe forgets these on a power cut, and says nothing, so they go before every measurement. `onRetry` is called
 * if it was silent after it had taken some of them.
 */
export async function writeCompensation(
  endpoint: Endpoint,
  compensation: Compensation,
  quirks: Quirks,
  onRetry: () => void,
): Promise<void> {
  const { pressure, salinity } = compensation;
  const values = [temperatureToWrite(compensation, quirks), pressure, salinity].filter((value) => value !== undefined);
  const write = (from: number, count: number): Promise<Buffer> => {
    const data = encodeFloats(values.slice(from, from + count), 'big');
    const register = END - 2 * (values.length - from);
    return endpoint.send(writeRegisters(endpoint.address, register, data), from > 0 ? { onRetry } : undefined);
  };
  if (await writeCombined(quirks, () => write(0, values.length))) return;
  // The manual shows only one float in a write.
  for (let index = 0; index < values.length; index++) await write(index, 1);
}

/** Whether the probe is set to ignore a value that is not merely the node's default. */
export async function isIgnored(endpoint: Endpoint, compensation: Compensation, memory: ProbeMemory): Promise<boolean> {
  const ignored = ((await ignoredCompensation(endpoint, memory)) ?? []).filter((name) => name in compensation);
  if (ignored.length === 0) return false;
  memory.warnOnce(
    `it is set to ignore the compensation that it is sent (${ignored.join(', ')}). Change that with its maker's software.`,
  );
  return ignored.some((name) => compensation[name] !== DEFAULTS[name]);
}

const JUDGED_ABOVE = 10;
const AGREEMENT = 0.05;
/** In mg/L: no water contains this much at 10 % saturation. */
const MOST_WHEN_LOW = 2;

/** Whether the mg/L fit the saturation, at local or standard pressure, and at the measured or the written temperature. */
export function isConsistent({ temperature, saturation, oxygen }: Values, compensation: Compensation): boolean {
  if (temperature === undefined || saturation === undefined || oxygen === undefined) return true;
  if (saturation <= JUDGED_ABOVE) return oxygen <= MOST_WHEN_LOW;
  return [temperature, compensation.temperature ?? temperature].some((degrees) =>
    [compensation.pressure, STANDARD_PRESSURE].some((pressure) => {
      const expected = (saturation / 100) * oxygenSolubility(degrees, pressure, compensation.salinity);
      return Math.abs(oxygen - expected) <= AGREEMENT * expected;
    }),
  );
}
