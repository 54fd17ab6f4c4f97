import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import type { QuantityName } from '../../../common/quantities';
import type { Device, ProbeMemory } from '../device';
import { Measurement } from '../measurement';
import { calibrated, driverOf, TEMPERATURE, uncalibrated } from '../values';
import { yosemitechModel } from './model';
import { MEASUREMENT, USER_CALIBRATION } from './protocol';
import { startAndStop } from './start-stop';
import { wiperAt, WIPER_SETTINGS } from './wiper';
import { judgeZero, Zero } from './zero';

interface Optical {
  name: QuantityName;
  /** The code of the kind that is built without a wiper. */
  noWiperOn?: string;
  /** The temperature and the value, and the brush's flag byte if the probe has one. */
  read: (endpoint: Endpoint, memory: ProbeMemory) => Promise<Buffer>;
  /** A further value, if the probe gives it. */
  extra?: {
    name: QuantityName;
    read(endpoint: Endpoint, memory: ProbeMemory): Promise<number | undefined>;
  };
}

export const readWithFlag = (endpoint: Endpoint): Promise<Buffer> => endpoint.read(MEASUREMENT, 5);
export const readWithoutFlag = (endpoint: Endpoint): Promise<Buffer> => endpoint.read(MEASUREMENT, 4);

/** The probes that measure with light through a window, which most of them can wipe. */
export function optical({
  name,
  noWiperOn,
  read,
  extra,
}: Optical): Omit<Device, 'label' | 'evidence' | 'warmup' | 'refresh'> {
  const wiper = wiperAt({ notOn: noWiperOn });
  const zero = new Zero(USER_CALIBRATION, Infinity);
  const quantities = {
    temperature: TEMPERATURE,
    [name]: calibrated(name, { flash: USER_CALIBRATION }),
    ...(extra && { [extra.name]: uncalibrated(extra.name) }),
  };

  async function readMain(endpoint: Endpoint, memory: ProbeMemory): Promise<Measurement> {
    const data = await read(endpoint, memory);
    // The probe stops measuring while its brush is out of position.
    if (data.length > 8 && data[8] !== 0) return new Measurement().fail('wiper-fault');
    const [temperature, value] = decodeFloats(data, 'little');
    const measurement = new Measurement().add({ temperature, [name]: value });
    return judgeZero(measurement, await zero.matches(value, endpoint, memory), memory);
  }

  async function sample(endpoint: Endpoint, _: unknown, memory: ProbeMemory): Promise<Measurement> {
    const measurement = await readMain(endpoint, memory);
    if (!extra || measurement.flags.size > 0) return measurement;
    const value = await extra.read(endpoint, memory);
    // A 0 may come from a power cut between the two reads, and then the main value shows it too.
    const latest = value === 0 ? await readMain(endpoint, memory) : measurement;
    return latest.flags.size > 0 ? latest : latest.add({ [extra.name]: value });
  }

  return {
    ...yosemitechModel,
    ...startAndStop(1),
    settings: WIPER_SETTINGS,
    wiper,
    configure: (settings) => driverOf(quantities, { sample, ...wiper.keeping(settings) }),
  };
}
