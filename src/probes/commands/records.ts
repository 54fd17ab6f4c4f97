import { dueStatus } from '../calibration/due';
import { csvReport } from '../calibration/report/csv';
import { htmlReport } from '../calibration/report/html';
import { type Formats, formatsFor, type ReaderLocale } from '../calibration/report/locale';
import type { ReportSubject } from '../calibration/report/rows';
import { calibrationsOf } from '../calibration/request';
import type { Sensor } from '../sensors/sensor';
import type { Document } from '../../common/files';
import { hasCode, quote, WqError } from '../../common/errors';
import type { Commands } from './command';

const LIMIT = { min: 1, whole: true };
const DAY = 86_400_000;
const REPORTS = { html: htmlReport, csv: csvReport };

async function newestRecords({ probe, device, settings, signal }: Sensor, limit: number): Promise<Document[]> {
  try {
    await probe.identify(probe.commandEndpoint(signal), settings.probeId);
  } catch (error) {
    // The records of the probe that was last here are still worth having when it has died.
    const isKnown = !device.hasSerialNumber || probe.stored.lastSerial !== undefined;
    if (!isKnown || !hasCode(error, 'TIMEOUT', 'OFFLINE', 'BAD_REPLY', 'BUS_DOWN')) throw error;
  }
  return probe.stored.files.records.list(limit);
}

async function subjectOf(
  { bus, probe, device, settings }: Sensor,
  records: Document[],
  limit: number,
  formats: Formats,
): Promise<ReportSubject> {
  const calibrations = calibrationsOf(settings.driver);
  const times: (number | undefined)[] = [];
  for (const { quantity } of calibrations) times.push(await probe.calibrator.log.calibratedAt(quantity).current());
  const interval = settings.calibrationInterval;
  return {
    probe: { ...probe.describe(), serial: probe.serial ?? probe.stored.lastSerial },
    name: settings.name,
    line: [bus.id, ''].includes(bus.settings.name) ? bus.transport.label : bus.settings.name,
    formats,
    deviceLabel: device.label,
    interval: interval && interval / DAY,
    quantities: calibrations.map((calibration, index) => ({
      ...dueStatus(times[index], interval ?? Infinity),
      quantity: calibration.quantity,
      ownUnit: calibration.ownUnit,
      storedIn: calibration.flash ? 'probe' : 'host',
      unclaimed: probe.stored.unclaimed([calibration]).length > 0,
    })),
    records: records.slice(0, limit),
    isCutShort: records.length > limit,
  };
}

/** A flow may hand it to a file node as it is, so it contains nothing but letters, digits and hyphens. */
function filenameOf({ probe, name }: ReportSubject, format: string): string {
  const id = probe.serial ?? probe.probeId ?? `${probe.model ?? probe.type} ${probe.address}`;
  const words = `${name.slice(0, 40)} ${id.slice(0, 40)}`
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[A-Za-z0-9]+/g);
  return `${['calibration', ...(words ?? []), new Date().toISOString().slice(0, 10)].join('-')}.${format}`;
}

function formatsOf(reader: ReaderLocale): Formats {
  try {
    return formatsFor(reader);
  } catch {
    const given = Object.entries(reader).flatMap(([name, value]) => (value ? `${name} ${quote(value)}` : []));
    throw new WqError('BAD_INPUT', `${given.join(' or ')} is not known. Examples are de-DE and Europe/Berlin.`);
  }
}

/** The document is the parts, one after the other. */
export async function reportOf(
  sensor: Sensor,
  format: keyof typeof REPORTS,
  limit = Infinity,
  reader: ReaderLocale = {},
): Promise<{ filename: string; parts: string[] }> {
  const formats = formatsOf(reader);
  const subject = await subjectOf(sensor, await newestRecords(sensor, limit + 1), limit, formats);
  return { filename: filenameOf(subject, format), parts: await REPORTS[format](subject) };
}

export const RECORDS: Commands<Sensor> = {
  history: {
    takes: ['limit'],
    run: async (sensor, args) => ({ records: await newestRecords(sensor, args.number('limit', LIMIT) ?? 100) }),
  },

  report: {
    takes: ['format', 'limit', 'locale', 'timeZone'],
    async run(sensor, args) {
      const format = args.choice('format', ['html', 'csv']) ?? 'html';
      const { filename, parts } = await reportOf(sensor, format, args.number('limit', LIMIT), {
        locale: args.text('locale'),
        timeZone: args.text('timeZone'),
      });
      // Unlike join, + does not copy the text, which may be tens of megabytes.
      return { document: parts.reduce((document, part) => document + part), filename };
    },
  },
};
