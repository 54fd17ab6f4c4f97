import type { Device, Driver } from '../devices/device';
import { ADDRESS, type Fields } from '../support/fields';

/** Times are in milliseconds. */
export interface SensorSettings {
  name: string;
  address: number;
  topic: string;
  /** 0 reads only on input. */
  interval: number;
  samples: number;
  sampleGap: number;
  warmup: number;
  holdOff: number;
  probeId?: string;
  driver: Driver;
}

const LONGEST_SECONDS = 366 * 24 * 3600;

export function readSeconds(fields: Fields, name: string, fallback: number, max = LONGEST_SECONDS): number {
  return 1000 * (fields.number(name, { min: 0, max, unit: 'seconds' }) ?? fallback);
}

export function readSensorSettings(fields: Fields, device: Device): SensorSettings {
  const name = fields.text('name') ?? '';
  const address = fields.number('address', ADDRESS) ?? 1;
  const interval = readSeconds(fields, 'interval', device.interval);
  return {
    name,
    address,
    topic: fields.text('topic') ?? (name || `${device.type}/${address}`),
    interval: interval === 0 ? 0 : Math.max(interval, 1),
    samples: fields.number('samples', { min: 1, max: 100, whole: true }) ?? 1,
    sampleGap: readSeconds(fields, 'sampleGap', device.refresh),
    warmup: readSeconds(fields, 'warmup', device.warmup),
    holdOff: readSeconds(fields, 'holdOff', 60),
    probeId: fields.text('probeId'),
    driver: device.configure(fields),
  };
}
