import { rescale } from '../../../common/numbers';
import type { Device } from '../device';
import { Measurement } from '../measurement';
import { calibrated, driverOf, TEMPERATURE } from '../values';
import { yosemitechModel } from './model';
import { MEASUREMENT, readFloats, TEMPERATURE_ALONE } from './protocol';
import { judgeZero } from './zero';

// Whether the probe applies K and B is unconfirmed, so the correction stays on the host.
const driver = driverOf(
  { temperature: TEMPERATURE, depth: calibrated('depth') },
  {
    async sample(endpoint, _, memory) {
      let [, millimetres] = await readFloats(endpoint, MEASUREMENT, 3);
      const [temperature] = await readFloats(endpoint, TEMPERATURE_ALONE, 1);
      // That 0 may come from a power cut between the two reads, and then the depth shows it too.
      if (temperature === 0 && millimetres !== 0) [, millimetres] = await readFloats(endpoint, MEASUREMENT, 3);
      const measurement = new Measurement().add({ temperature, depth: rescale(millimetres, 0.001) });
      // Exactly 0 is a probe in air, or one that has just been powered.
      return judgeZero(measurement, millimetres === 0, memory);
    },
  },
);

export const depth: Device = {
  ...yosemitechModel,
  model: 'yosemitech-depth',
  label: 'Yosemitech depth',
  evidence: ['driver'],
  kinds: { YL24: { kind: 'depth' } },
  warmup: 12,
  refresh: 1,
  configure: () => driver,
};
