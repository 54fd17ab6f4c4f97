import { readSettings } from '../../common/settings/read';
import { NAME, SECONDS, type Settings, type ValuesOf } from '../../common/settings/setting';
import { quote } from '../../common/errors';
import type { Fields } from '../../common/fields';

const FOR_HOME_ASSISTANT = { format: ['home-assistant'] };

export const EXPORT_SETTINGS = {
  name: NAME,
  format: {
    kind: 'choice',
    label: 'Format',
    icon: 'share-square-o',
    choices: ['influxdb', 'home-assistant'],
    default: 'influxdb',
    names: { influxdb: 'InfluxDB line protocol', 'home-assistant': 'Home Assistant (MQTT discovery)' },
    about: {
      influxdb: 'Wire it to an http request node that posts to the database.',
      'home-assistant': 'Wire it to an mqtt out node with its topic, QoS and retain left blank.',
    },
  },
  station: {
    kind: 'text',
    label: 'Station',
    icon: 'map-marker',
    hint: "Tells this machine's probes from others of the same name. A reading from MQTT brings its own.",
    isOneLine: true,
  },
  measurement: {
    kind: 'text',
    label: 'Measurement',
    icon: 'table',
    default: 'water',
    isOneLine: true,
    readWhen: { format: ['influxdb'] },
  },
  prefix: {
    kind: 'text',
    label: 'Prefix',
    icon: 'tasks',
    hint: "Home Assistant's discovery prefix.",
    default: 'homeassistant',
    isOneLine: true,
    readWhen: FOR_HOME_ASSISTANT,
  },
  expireAfter: {
    ...SECONDS,
    label: 'Expire after',
    icon: 'bell-slash-o',
    hint: 'So long without a reading makes the values unavailable. Allow for three readings.',
    default: 180,
    min: 1,
    whole: true,
    readWhen: FOR_HOME_ASSISTANT,
  },
} as const satisfies Settings;

export type ExportSettings = ValuesOf<typeof EXPORT_SETTINGS>;

export function readExportSettings(fields: Fields): ExportSettings {
  const settings = readSettings(EXPORT_SETTINGS, fields);
  const { measurement, prefix } = settings;
  // InfluxDB takes a line that starts with # for a comment, and answers that all went well.
  if (/^[#_]|\\/.test(measurement)) {
    fields.refuse(`measurement must not start with # or _, nor hold a backslash: ${quote(measurement)}.`);
  }
  if (/[#+]|^[$/]|\/$/.test(prefix)) {
    fields.refuse(`prefix must not hold # or +, start with $ or /, nor end with /: ${quote(prefix)}.`);
  }
  return settings;
}
