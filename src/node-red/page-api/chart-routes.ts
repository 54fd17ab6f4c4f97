import type { NodeAPI } from 'node-red';
import { canonical, type Fields } from '../../common/fields';
import { now } from '../../common/time';
import type { Sensor } from '../../probes/sensors/sensor';
import { deployedAlarms } from '../alarm/deployed-alarms';
import { deployedControls } from '../control/deployed-controls';
import { type DeployedSensor, deployedSensors } from '../sensor/deployed-sensors';
import { sensorName } from '../display-names';
import { findEvents } from '../event-station';
import { historyProblem } from '../history';
import { accessOf } from './access';
import type { ChartEvent, ChartLimit, ChartProbe, ChartResponse, ChartSources, Curve } from './chart-protocol';
import type { LoggedEvent } from './event-protocol';
import type { HistoryResponse, ProbeHistory } from './history-protocol';
import { chartHistory } from './history-routes';
import { queryOf, routerOf } from './router';
import { Sparklines } from './trend-sparklines';
import type { Trends } from './trends';

const MOST_EVENTS = 1000;

type RunningSensor = DeployedSensor & { sensor: Sensor };

function isRunning(deployed: DeployedSensor | undefined): deployed is RunningSensor {
  return deployed?.sensor !== undefined;
}

/** Two tanks may each have a probe that is called Oxygen. */
function fullName(deployed: RunningSensor): string {
  const [name, { group }] = [sensorName(deployed), deployed.sensor.settings];
  return group && !name.includes(group) ? `${group}: ${name}` : name;
}

/** Several nodes may read one probe, and an alarm or a control follows only one of them. */
function readsProbeOf(sensorId: string | undefined, { probe }: Sensor): boolean {
  return deployedSensors().get(sensorId ?? '')?.sensor?.probe === probe;
}

function limitsOf({ sensor }: RunningSensor, quantity: string): ChartLimit[] {
  const unit = sensor.settings.driver.units[quantity] ?? '';
  return [...deployedAlarms().values()]
    .map((alarm) => alarm.summary())
    .filter((alarm) => readsProbeOf(alarm.sensorId, sensor) && alarm.quantity === quantity)
    .filter((alarm) => canonical(alarm.unit ?? unit) === canonical(unit))
    .flatMap((alarm) =>
      (['low', 'high'] as const).flatMap((side) =>
        alarm[side] === undefined ? [] : { side, value: alarm[side], unit },
      ),
    );
}

/** The start of each alarm, and each calibration or check: that of saturation also moves the oxygen. */
function eventsOf(id: string, quantity: string, events: readonly LoggedEvent[]): ChartEvent[] {
  return events
    .filter((event) => event.probe === id)
    .filter((event) => event.kind !== 'alarm' || (event.quantity === quantity && event.state !== 'ok'))
    .map(({ time, kind, name, text }): ChartEvent => {
      return { time: Date.parse(time), kind: kind === 'alarm' ? kind : 'calibration', text: `${name}: ${text}` };
    })
    .reverse();
}

function controlsOf(
  { sensor }: RunningSensor,
  { quantity, from, to }: HistoryResponse,
): Promise<ChartProbe['controls']> {
  const following = [...deployedControls().values()].filter((control) => {
    const summary = control.summary();
    return readsProbeOf(summary.sensorId, sensor) && summary.quantity === quantity;
  });
  // Pauses that are narrower than a pixel cannot be seen.
  const gap = (to - from) / 2000;
  return Promise.all(
    following.map(async (each) => ({ name: each.name || 'Control', runs: await each.runs(from, to, gap) })),
  );
}

/** What is in memory, from where the stored history ends. */
function unstoredCurves(
  deployed: RunningSensor,
  stored: ProbeHistory,
  answer: HistoryResponse,
  trends: Trends,
): Curve[] {
  const { quantity, from, to, step } = answer;
  const storedUntil = (stored.curves.at(-1)?.points.at(-1)?.time ?? -Infinity) + step;
  const points = (trends.of(deployed)?.curve(quantity, { from, to, step }, now(), answer.now) ?? []).filter(
    ({ time }) => time >= storedUntil,
  );
  return points.length > 0 ? [{ probe: '', unit: deployed.sensor.settings.driver.units[quantity], points }] : [];
}

/** Why the history may lack a probe's latest readings. */
function whyUnstored({ id, sensor }: RunningSensor): string | undefined {
  const isOff = sensor.bus.settings.historyDays === 0;
  return isOff ? 'No history is kept, because historyDays of the bus is 0.' : historyProblem(id);
}

async function chart(query: Fields, trends: Trends): Promise<ChartResponse> {
  const answer = await chartHistory(query);
  const { quantity, from, to } = answer;
  const probe = answer.probes.length === 1 ? answer.probes[0].id : undefined;
  const found = await findEvents({ from, to, kinds: ['alarm', 'calibration'], probe, limit: MOST_EVENTS });
  const notes = new Set([found.problem, found.hasMore ? 'Only the latest alarms and calibrations are marked.' : '']);
  const probes: ChartProbe[] = [];
  for (const stored of answer.probes) {
    const deployed = deployedSensors().get(stored.id);
    if (!isRunning(deployed)) continue;
    const why = whyUnstored(deployed);
    if (why) notes.add(`${why} Readings of the last 24 hours are shown from memory, until Node-RED stops.`);
    if (stored.hasDamage) notes.add('A damaged file of the history is left out. The log of Node-RED names it.');
    probes.push({
      ...stored,
      curves: [...stored.curves, ...(why ? unstoredCurves(deployed, stored, answer, trends) : [])],
      name: fullName(deployed),
      limits: limitsOf(deployed, quantity),
      events: eventsOf(stored.id, quantity, found.events),
      controls: await controlsOf(deployed, answer),
    });
  }
  return { ...answer, probes, notes: [...notes].flatMap((note) => note || []) };
}

/** Serves what the page's charts and sparklines are drawn from. */
export function registerChartRoutes(RED: NodeAPI, trends: Trends): void {
  const { get } = routerOf(RED);
  const sparklines = new Sparklines(trends);
  get('/chart', (request) => chart(queryOf(request), trends));
  get('/sparklines', () => sparklines.ofAll());
  get('/chart-sources', (request): ChartSources => {
    const probes = [...deployedSensors().values()].filter(isRunning).map((deployed) => {
      const { headline, units } = deployed.sensor.settings.driver;
      return { id: deployed.id, name: fullName(deployed), units: { [headline]: units[headline], ...units } };
    });
    return { access: accessOf(request), probes };
  });
}
