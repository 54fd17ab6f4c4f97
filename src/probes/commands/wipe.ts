import { isRefusal } from '../../line/modbus/exceptions';
import type { Sensor } from '../sensors/sensor';
import { hasCode, quote, WqError } from '../../common/errors';
import type { Command } from './command';

export const wipe: Command<Sensor> = {
  takes: [],
  changes: true,
  isSupported: ({ device }) => device.wiper !== undefined,

  run: ({ probe, device: { wiper }, settings, signal }) =>
    probe.sampler.exclusively(signal, async (endpoint) => {
      await probe.identify(endpoint, settings.probeId);
      if (!wiper?.isFitted(probe.memory.identity)) {
        throw new WqError('UNSUPPORTED', `serial ${quote(probe.serial)} is a probe without a wiper.`);
      }
      const outcome = await probe.wipes.during(1000 * wiper.duration, () =>
        wiper.wipe(endpoint).then(
          () => 'confirmed',
          (error: unknown) => {
            if (isRefusal(error)) return 'refused';
            // Some probes wipe without a usable reply, so it is not sent again.
            if (hasCode(error, 'TIMEOUT', 'BAD_REPLY')) return 'unconfirmed';
            throw error;
          },
        ),
      );
      if (outcome === 'refused') {
        throw new WqError(
          'UNSUPPORTED',
          'the wipe was refused. Old probes lack the command, and some gateways refuse its quantity of 0.',
        );
      }
      return outcome === 'confirmed' ? { wiping: true } : { wiping: true, confirmed: false };
    }),
};
