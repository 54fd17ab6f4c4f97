import type { Endpoint } from '../../../line/master/endpoint';
import { readRegisters, writeRegisters } from '../../../line/modbus/requests';
import { readSettings } from '../../../common/settings/read';
import type { Settings } from '../../../common/settings/setting';
import { hasCode } from '../../../common/errors';
import type { Fields } from '../../../common/fields';
import type { Driver, ProbeMemory, Wiper } from '../device';
import { readOptional } from '../optional-read';
import { serialQuestion } from './identity';

export const WIPER_SETTINGS = {
  wipeInterval: {
    kind: 'number',
    label: 'Wipe every',
    icon: 'paint-brush',
    hint: 'How often the probe wipes by itself. If blank, it keeps its own interval, which returns to 30 minutes after each power cut.',
    min: 1,
    max: 65_535,
    whole: true,
    unit: 'min',
  },
} as const satisfies Settings;

interface Layout {
  wipe?: number;
  interval?: number;
  /** The code of a kind that is built without a wiper. */
  notOn?: string;
}

const WAS_CHECKED = 'wipe-interval-checked';
// A power cut that falls between two readings shows nowhere else.
const CHECK_EVERY = 60_000;
const WRITE_AGAIN_AFTER = 600_000;

export interface YosemitechWiper extends Wiper {
  /** The part of a driver that keeps the node's `wipeInterval` in the probe. */
  keeping(settings: Fields): Pick<Driver, 'written' | 'setUp'>;
}

export function wiperAt({ wipe = 0x3100, interval = 0x3200, notOn }: Layout): YosemitechWiper {
  const isFitted: Wiper['isFitted'] = ({ kindCode }) => notOn === undefined || kindCode !== notOn;

  /** Writing may restart the probe's countdown, so an interval that it still has is left alone. */
  async function stillHas(minutes: number, endpoint: Endpoint, memory: ProbeMemory): Promise<boolean> {
    const [request, witness] = [readRegisters(endpoint.address, interval, 1), serialQuestion(endpoint, memory)];
    const data = await readOptional(endpoint, memory, { request, witness });
    return data === undefined || data.readUInt16LE(0) === minutes;
  }

  async function keep(
    minutes: number,
    endpoint: Endpoint,
    memory: ProbeMemory,
    wasJustStarted: boolean,
  ): Promise<void> {
    if (!isFitted(memory.identity)) return memory.warnOnce('it has no wiper, so wipeInterval does nothing.');
    if (!wasJustStarted && memory.recall(WAS_CHECKED) === minutes) return;
    try {
      if (wasJustStarted || !(await stillHas(minutes, endpoint, memory))) {
        const lowByteFirst = Buffer.from([minutes & 0xff, minutes >> 8]);
        await endpoint.send(writeRegisters(endpoint.address, interval, lowByteFirst), { mayBeIgnored: true });
      }
    } catch (error) {
      if (!hasCode(error, 'TIMEOUT', 'BAD_REPLY', 'EXCEPTION')) throw error;
      memory.warnOnce(`it did not confirm wipeInterval, so it may wipe at its own interval. ${error.message}`);
      return memory.note(WAS_CHECKED, minutes, WRITE_AGAIN_AFTER);
    }
    memory.note(WAS_CHECKED, minutes, CHECK_EVERY);
  }

  return {
    duration: 20,
    isFitted,
    async wipe(endpoint) {
      await endpoint.send(writeRegisters(endpoint.address, wipe, Buffer.alloc(0)), { attempts: 1, mayBeIgnored: true });
    },
    keeping(settings) {
      const { wipeInterval } = readSettings(WIPER_SETTINGS, settings);
      if (wipeInterval === undefined) return {};
      return { written: { wipeInterval }, setUp: (...context) => keep(wipeInterval, ...context) };
    },
  };
}
