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
    hint: 'The system that receives the readings.',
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
    hint: 'A name for this computer, which keeps its probes apart from other probes with the same names. A reading from MQTT brings its own station.',
    isOneLine: true,
  },
  measurement: {
    kind: 'text',
    label: 'Measurement',
    icon: 'table',
    hint: 'The InfluxDB measurement (table) in which the readings are stored.',
    default: 'water',
    isOneLine: true,
    readWhen: { format: ['influxdb'] },
  },
  prefix: {
    kind: 'text',
    label: 'Prefix',
    icon: 'tasks',
    hint: "The discovery prefix that is set in Home Assistant's MQTT integration.",
    default: 'homeassistant',
    isOneLine: true,
    readWhen: FOR_HOME_ASSISTANT,
  },
  expireAfter: {
    ...SECONDS,
    label: 'Expire after',
    icon: 'bell-slash-o',
    hint: 'After this time without a reading, Home Assistant shows the values as unavailable. Allow time for three readings.',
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
    fields.refuse(
      `measurement must not start with # or _, or contain a backslash: ${quote(measurement)}.`,
      'measurement',
    );
  }
  if (/[#+]|^[$/]|\/$/.test(prefix)) {
    fields.refuse(`prefix must not contain # or +, start with $ or /, or end with /: ${quote(prefix)}.`, 'prefix');
  }
  return settings;
}
