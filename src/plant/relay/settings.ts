import { ADDRESS, type Fields } from '../../common/fields';
import { readSettings } from '../../common/settings/read';
import { BUS, NAME, SECONDS, type Settings, type ValuesOf } from '../../common/settings/setting';
import { BOARDS } from './boards';

export const RELAY_SETTINGS = {
  name: NAME,
  bus: BUS,
  model: {
    kind: 'choice',
    label: 'Board',
    icon: 'microchip',
    hint: 'For a pump or an aerator, use a board that has a timer.',
    choices: ['waveshare', 'eletechsup', 'coil'],
    names: { waveshare: 'Waveshare', eletechsup: 'Eletechsup', coil: 'Plain coil board (no timer)' },
    about: {
      waveshare: 'This board has a timer. If this computer or the line fails, the relay is de-energised automatically.',
      eletechsup:
        'This board has a timer. If this computer or the line fails, the relay is de-energised automatically.',
      coil: 'This board has no timer. If this computer or the line fails, the relay stays as it is, and a pump keeps running.',
    },
    isRequired: true,
  },
  address: {
    kind: 'number',
    label: 'Address',
    icon: 'hashtag',
    hint: 'The board’s Modbus address. No probe on the line may have the same.',
    ...ADDRESS,
    default: 1,
  },
  channel: {
    kind: 'number',
    label: 'Channel',
    icon: 'list-ol',
    hint: 'The relay’s number, as printed on the board.',
    default: 1,
    min: 1,
    max: 64,
    whole: true,
  },
  invert: {
    kind: 'boolean',
    label: 'Invert',
    icon: 'exchange',
    check: 'The load is on the normally closed contact',
    hint: 'Use this for an aerator, so that it runs whenever the relay is de-energised.',
    default: false,
  },
  lease: {
    ...SECONDS,
    label: 'Lease',
    icon: 'hourglass-half',
    hint: 'The board de-energises the relay after this time, unless the node renews it. An Eletechsup board allows 255 s at most.',
    default: 30,
    min: 1,
    max: 3276,
    whole: true,
    readWhen: { model: ['waveshare', 'eletechsup'] },
  },
  silentAfter: {
    ...SECONDS,
    label: 'Silent after',
    icon: 'microphone-slash',
    hint: 'The node de-energises the relay if it gets no input for this long. Set 0 to turn this off.',
    default: 180,
  },
  simulatedLoad: {
    kind: 'choice',
    label: 'Simulates',
    icon: 'flask',
    hint: 'On a simulator bus, this load changes the water of one simulated probe. It has no effect on a real line.',
    choices: ['none', 'aerator', 'acid', 'base'],
    names: { none: 'None', aerator: 'Aerator', acid: 'Acid pump', base: 'Base pump' },
    default: 'none',
    isRare: true,
  },
  simulatedProbe: {
    kind: 'number',
    label: 'At probe',
    icon: 'hashtag',
    hint: 'The address of the simulated probe whose water the load changes.',
    ...ADDRESS,
    isRequired: true,
    readWhen: { simulatedLoad: ['aerator', 'acid', 'base'] },
    isRare: true,
  },
} as const satisfies Settings;

/** Times are in seconds. */
export type RelaySettings = ValuesOf<typeof RELAY_SETTINGS>;

export function readRelaySettings(fields: Fields): RelaySettings {
  const settings = readSettings(RELAY_SETTINGS, fields);
  const { model, lease } = settings;
  const longest = BOARDS[model].timer?.longest ?? Infinity;
  if (lease > longest) fields.refuse(`lease must be ${longest} seconds or less for this board, not ${lease}.`, 'lease');
  return settings;
}
