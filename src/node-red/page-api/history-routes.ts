import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { quote, WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { download } from '../../plant/history/download';
import { DAY, HOUR } from '../../plant/history/format';
import { Query, type TimeRange } from '../../plant/history/query';
import type { Sensor } from '../../probes/sensors/sensor';
import { recordCalibrationEvents } from '../sensor/calibration-events';
import { deployedSensors } from '../sensor/deployed-sensors';
import { sensorName } from '../display-names';
import { recordHistory, storedParts } from '../history';
import { readTimeRange } from '../time-range';
import { Refusal, sendFailure } from './answers';
import type { HistoryResponse, ProbeHistory } from './history-protocol';
import { queryOf, routerOf } from './router';

const ROUND_STEPS = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 10_800, 21_600, 43_200];
/** A chart of more probe-days than this is drawn from the hourly summaries. */
const MOST_DAYS_IN_DETAIL = 7;
/** Of all curves together, so that writing the answer does not block Node-RED. */
const MOST_POINTS = 20_000;

/** The files that have been reported as damaged. */
const reported = new Set<string>();

function sensorWithId(id: string): Sensor {
  const deployed = deployedSensors().get(id);
  if (!deployed) throw new Refusal('NOT_FOUND', `no sensor node with the id ${quote(id)} is deployed.`);
  if (!deployed.sensor) throw deployed.error ?? new WqError('BAD_CONFIG', 'the node is not running.');
  return deployed.sensor;
}

async function queryFor(id: string, sensor: Sensor, range: TimeRange, onDamage?: () => void): Promise<Query> {
  return new Query(await storedParts(id, sensor), range, (name, cause) => {
    onDamage?.();
    if (!reported.has(name)) sensor.bus.warn(`STORAGE: the history file ${name} is left out, because ${cause}.`);
    reported.add(name);
  });
}

function stepFor({ from, to }: TimeRange, points: number, probes: number): number {
  const isLong = to - from > 1.1 * DAY && (to - from) * probes > 1.01 * MOST_DAYS_IN_DETAIL * DAY;
  const shortest = Math.max((to - from) / Math.min(points, MOST_POINTS / probes), isLong ? HOUR : 0);
  return (
    ROUND_STEPS.map((seconds) => 1000 * seconds).find((step) => step >= shortest) ?? Math.ceil(shortest / DAY) * DAY
  );
}

export async function chartHistory(args: Fields): Promise<HistoryResponse> {
  const quantity = args.text('quantity') ?? args.missing('quantity');
  const ids =
    args.text('probes')?.split(',') ??
    [...deployedSensors().values()].flatMap(({ id, sensor }) =>
      sensor && Object.hasOwn(sensor.settings.driver.units, quantity) ? id : [],
    );
  const sensors = new Map(ids.map((id) => [id, sensorWithId(id)]));
  const [range, span] = [readTimeRange(args), args.number('span', { min: 1 })];
  const { from, to } = span ? { from: Math.max(0, range.to - span), to: range.to } : range;
  const step = stepFor({ from, to }, args.number('points', { min: 1, max: 2000, whole: true }) ?? 600, sensors.size);
  const wholeSteps = { from: Math.floor(from / step) * step, to: (Math.floor(to / step) + 1) * step };
  const probes: ProbeHistory[] = [];
  for (const [id, sensor] of sensors) {
    const history: ProbeHistory = { id, isSimulated: sensor.bus.isSimulated, curves: [] };
    const query = await queryFor(id, sensor, wholeSteps, () => (history.hasDamage = true));
    history.curves = await query.curves(quantity, step);
    probes.push(history);
  }
  return { now: Date.now(), from, to, step, quantity, probes };
}

async function sendReadings(request: Request, response: Response): Promise<void> {
  const [id, args] = [String(request.params.id), queryOf(request)];
  const sensor = sensorWithId(id);
  const { from, to } = readTimeRange(args);
  const format = args.choice('format', ['csv', 'json']) ?? 'csv';
  const separator = args.choice('separator', [',', ';']) ?? ',';
  const seconds = args.number('step', { min: 1, max: 1e9, unit: 's' });
  const { isSimulated } = sensor.bus;
  const text = download(await queryFor(id, sensor, { from, to: to + 1 }), {
    format,
    separator,
    step: seconds && Math.round(1000 * seconds),
    isSimulated,
    units: sensor.settings.driver.units,
  });

  const days = [from, to].map((time) => new Date(time).toISOString().slice(0, 10));
  const words = sensorName({ name: sensor.settings.name, sensor, nodeType: '' })
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .slice(0, 40)
    .match(/[A-Za-z0-9]+/g);
  response.attachment(
    `${[isSimulated ? 'simulated-readings' : 'readings', ...(words ?? []), ...days].join('-')}.${format}`,
  );
  response.vary('Accept-Encoding');
  const source = Readable.from(text, { objectMode: false });
  if (!request.get('accept-encoding') || !request.acceptsEncodings('gzip')) return pipeline(source, response);
  await pipeline(source, createGzip({ level: 1 }), response.set('Content-Encoding', 'gzip'));
}

/** Stores readings, logs calibrations and holds as events, and serves the readings. */
export function registerHistory(RED: NodeAPI): void {
  recordHistory(RED);
  recordCalibrationEvents();
  const { get, getRaw } = routerOf(RED);
  get('/history', (request) => chartHistory(queryOf(request)));
  getRaw('/probes/:id/readings', (request, response) => {
    sendReadings(request, response).catch((error: unknown) => sendFailure(response, error));
  });
}
