import type { CompensationName } from '../devices/device';
import type { Sensor } from '../sensors/sensor';
import type { Commands } from './command';
import { HOLD } from './hold';

const COMPENSATIONS: CompensationName[] = ['pressure', 'salinity', 'temperature'];

export const OPERATION: Commands<Sensor> = {
  read: { takes: [], run: (sensor) => sensor.read() },

  info: {
    takes: [],
    run: ({ probe, settings, signal }) => probe.info(signal, settings),
  },

  start: {
    takes: [],
    changes: true,
    run: (sensor) => sensor.start().then(() => ({ measuring: true })),
  },

  stop: {
    takes: [],
    changes: true,
    run: ({ probe, settings, signal }) =>
      probe.sampler.stop(signal, settings.probeId).then(() => ({ measuring: false })),
  },

  ...HOLD,

  setCompensation: {
    takes: COMPENSATIONS,
    changes: true,
    isSupported: ({ device }) => device.compensations.length > 0,
    async run({ device: { compensations }, compensator }, args) {
      const given = COMPENSATIONS.filter((name) => args.raw(name) !== undefined);
      if (given.length === 0 || given.some((name) => !compensations.includes(name))) {
        args.refuse(`setCompensation takes one or more of ${compensations.join(', ')} for this probe.`);
      }
      compensator.keep(args, Object.fromEntries(given.map((name) => [name, args.raw(name)])));
      return (await compensator.current()).values;
    },
  },
};
