import type { Endpoint } from '../../master/endpoint';
import { decodeFloats } from '../../modbus/floats';
import { now } from '../../support/time';
import type { Device, ProbeMemory } from '../device';
import { Measurement, notReady } from '../measurement';
import { type CalibratedQuantity, driverOf, keptIn, type Quantity, TEMPERATURE } from '../quantities';
import { yosemitechModel } from './model';
import { MEASUREMENT, USER_CALIBRATION } from './protocol';
import { startAndStop } from './start-stop';
import { wiperAt, WIPER_SETTINGS } from './wiper';
import { Zero } from './zero';

// No warm-up takes this long, so a zero that outlasts it may be the water's.
const LONGEST_WARMUP = 300_000;
const ZERO_SINCE = 'zero-since';

interface Optical {
  name: string;
  quantity: CalibratedQuantity;
  /** The code of the kind that is built without a wiper. */
  noWiperOn?: string;
  /** The temperature and the value, and the brush's flag byte if the probe has one. */
  read(endpoint: Endpoint, memory: ProbeMemory): Promise<Buffer>;
  /** A further value, if the probe gives it. */
  extra?: {
    name: string;
    quantity: Quantity;
    read(endpoint: Endpoint, memory: ProbeMemory): Promise<number | undefined>;
  };
}

export const readWithFlag = (endpoint: Endpoint): Promise<Buffer> => endpoint.read(MEASUREMENT, 5);
export const readWithoutFlag = (endpoint: Endpoint): Promise<Buffer> => endpoint.read(MEASUREMENT, 4);

function judgeZero(measurement: Measurement, memory: ProbeMemory): Measurement {
  const since = memory.recall(ZERO_SINCE) ?? now();
  memory.note(ZERO_SINCE, since);
  const isIdle = measurement.values.temperature === 0 || now() - since < LONGEST_WARMUP;
  return isIdle ? notReady() : measurement.doubt('no-signal');
}

/** The probes that measure with light through a window, which most of them can wipe. */
export function optical({
  name,
  quantity,
  noWiperOn,
  read,
  extra,
}: Optical): Omit<Device, 'label' | 'evidence' | 'warmup' | 'refresh'> {
  const wiper = wiperAt({ notOn: noWiperOn });
  const zero = new Zero(USER_CALIBRATION, Infinity);
  const quantities = {
    temperature: TEMPERATURE,
    [name]: keptIn(USER_CALIBRATION, quantity),
    ...(extra && { [extra.name]: { ...extra.quantity, calibration: undefined } }),
  };

  async function sample(endpoint: Endpoint, _: unknown, memory: ProbeMemory): Promise<Measurement> {
    const data = await read(endpoint, memory);
    // The probe stops measuring while its brush is out of position.
    if (data.length > 8 && data[8] !== 0) return new Measurement().fail('wiper-fault');
    const [temperature, value] = decodeFloats(data, 'little');
    const measurement = new Measurement().add({ temperature, [name]: value });
    if (await zero.matches(value, endpoint, memory)) return judgeZero(measurement, memory);
    memory.note(ZERO_SINCE, 0, 0);
    return extra ? measurement.add({ [extra.name]: await extra.read(endpoint, memory) }) : measurement;
  }

  return {
    ...yosemitechModel,
    ...startAndStop(1),
    settings: WIPER_SETTINGS,
    wiper,
    configure: (settings) => driverOf(quantities, { sample, ...wiper.keeping(settings) }),
  };
}
