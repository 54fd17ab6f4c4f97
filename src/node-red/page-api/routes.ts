import type { Request } from 'express';
import type { NodeAPI } from 'node-red';
import { CommandQueue } from '../../probes/commands/command-queue';
import type { Sensor } from '../../probes/sensors/sensor';
import { quote, WqError } from '../../common/errors';
import { Fields } from '../../common/fields';
import { now } from '../../common/time';
import { type DeployedSensor, deployedSensors, onReading } from '../sensor/deployed-sensors';
import { accessOf } from './access';
import { forOwnSite, Refusal } from './answers';
import { Attempts } from './attempts';
import { asset, withFinalSlash } from './assets';
import { registerChartRoutes } from './chart-routes';
import { takeUnparsedBodies } from './command-body';
import { registerHistory } from './history-routes';
import { lineSummaries } from './line-summary';
import { hasPageKey } from './own-site';
import { registerPlantRoutes } from './plant-routes';
import { alarmsByProbe } from './plant-summary';
import { detailOf } from './probe-detail';
import { summaryOf } from './probe-summary';
import type { GuidedArguments, Lines, Overview, ProbeDetail, TrendResponse } from './protocol';
import { queryOf, ROOT, routerOf } from './router';
import { moveSimulatedProbe } from './simulation';
import { SPANS } from './trend';
import { Trends } from './trends';

function deployedAt({ params: { id } }: Request): DeployedSensor {
  const deployed = deployedSensors().get(String(id));
  if (!deployed) throw new Refusal('NOT_FOUND', `no sensor node with the id ${quote(id)} is deployed.`);
  return deployed;
}

function sensorOf({ sensor, error }: DeployedSensor): Sensor {
  if (sensor) return sensor;
  throw error ?? new WqError('BAD_CONFIG', 'the node is not running.');
}

/** Serves the station page and its data, and keeps the trends. */
export function registerPageRoutes(RED: NodeAPI): void {
  registerHistory(RED);
  const { httpAdmin } = RED;
  const [trends, attempts] = [new Trends(), new Attempts()];
  onReading((deployed, reading) => {
    trends.record(deployed, reading);
    attempts.dropIfOutdated(deployed);
  });
  RED.events.on('flows:started', () => {
    for (const kept of [trends, attempts]) kept.keepOnly(deployedSensors());
  });

  const router = routerOf(RED);
  const { get } = router;
  const post = (path: string, work: (deployed: DeployedSensor, body: Record<string, unknown>) => unknown): void =>
    router.post(`/probes/:id${path}`, (request, body) => work(deployedAt(request), body));

  takeUnparsedBodies(httpAdmin, new RegExp(`^${ROOT}/[a-z]+/[^/]+/command/?$`));
  httpAdmin.get(ROOT, forOwnSite, withFinalSlash, asset('page.html'));
  for (const name of ['page.js', 'page.css']) httpAdmin.get(`${ROOT}/${name}`, asset(name));

  registerPlantRoutes(router);

  get('/probes', (request): Overview => {
    const alarmsOf = alarmsByProbe();
    const probes = [...deployedSensors().values()].map((deployed) => summaryOf(deployed, trends, alarmsOf(deployed)));
    return { access: accessOf(request), probes };
  });

  get('/lines', (request): Lines => ({ access: accessOf(request), lines: lineSummaries() }));

  registerChartRoutes(RED, trends);

  get('/probes/:id', (request): ProbeDetail => {
    const deployed = deployedAt(request);
    return { ...detailOf(deployed, trends), access: accessOf(request), attempt: attempts.of(deployed) };
  });

  get('/probes/:id/trend', (request): TrendResponse => {
    const [deployed, query] = [deployedAt(request), queryOf(request)];
    const { units, headline } = sensorOf(deployed).settings.driver;
    // The names of a profile may differ only in their case.
    const names = Object.keys(units);
    const quantity =
      names.find((name) => name === query.text('quantity')) ?? query.choice('quantity', names) ?? headline;
    const span = query.choice('span', SPANS) ?? 'day';
    return trends.of(deployed)?.over(span, quantity, now()) ?? { span: 0, step: 0, points: [] };
  });

  // Looking is no command: the flow hears nothing of it, so that a reader cannot set anything off.
  for (const name of ['history', 'report', 'backup']) {
    get(`/probes/:id/${name}`, async (request) => {
      // These use the line, and a picture on another site's page can ask for any address without naming its origin.
      if (!hasPageKey(request))
        throw new Refusal('FORBIDDEN', `this route is the page's own. Send ${name} as a command.`);
      const { limit, format, locale, timeZone } = request.query;
      const commands = new CommandQueue(sensorOf(deployedAt(request)));
      return (await commands.run(name, new Fields({ limit, format, locale, timeZone }, 'BAD_INPUT'), false)).result;
    });
  }

  post('/command', async (deployed, body) => {
    // As a message, a body without a command would be a read: a misspelt one would seem to have worked.
    const args = new Fields(body, 'BAD_INPUT');
    const command = args.text('command') ?? args.missing('command');
    const outcome = await deployed.command(body);
    if (command === 'hold' || (command === 'release' && !args.boolean('review'))) attempts.dropIfEnded(deployed);
    // A reading's values must not go without their quality.
    return 'completed' in outcome ? outcome.payload : outcome;
  });

  post('/attempt', (deployed, { planned, ...command }) => {
    const args = new Fields({ planned, ...command }, 'BAD_INPUT');
    const name =
      args.choice('command', ['calibrate', 'checkCalibration', 'applyCalibration']) ?? args.missing('command');
    const count = args.number('planned', { min: 1, max: 100, whole: true }) ?? 1;
    const guided = { ...command, command: name } as GuidedArguments;
    return attempts[name === 'applyCalibration' ? 'apply' : 'begin'](deployed, sensorOf(deployed), guided, count);
  });

  post('/simulate', (deployed, body) => moveSimulatedProbe(sensorOf(deployed), new Fields(body, 'BAD_INPUT')));
}
