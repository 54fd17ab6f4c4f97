import type { NodeAPI } from 'node-red';
import { readBusSettings } from '../../line/master/settings';
import { readRelaySettings } from '../../plant/relay/settings';
import { readScanRange } from '../../probes/sensors/scan';
import type { Bus } from '../../probes/sensors/bus';
import { hasCode, WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { located } from '../inputs';
import { PAGE_KEY } from '../page-api/own-site';
import { runRelayTest } from '../relay/relay-test';
import { addGetRoute, addPostRoute, EDIT_FLOWS } from './access';
import { ChangeAddress } from './change-address';
import { ProbeSearch } from './find-probes';
import { BusPool, type BusLease } from './bus-pool';
import type { SendEvent } from './protocol';
import { listSerialPorts } from './serial-ports';
import { type Job, EventStreams } from './streams';
import { TestRead } from './test-read';
import { FormSettings } from './form-settings';

export function registerEditorRoutes(RED: NodeAPI): void {
  const streams = new EventStreams(RED.events);
  const pool = new BusPool(RED, {
    warn: (text) => RED.log.warn(`[wq-bus] ${text}`),
    trace: (text) => RED.log.trace(`[wq-bus] ${text}`),
  });

  function acquire(body: Fields, signal: AbortSignal, canShareSimulator?: (bus: Bus) => boolean): BusLease {
    const { id, fields } = new FormSettings(RED, body, 'bus');
    return pool.acquire(id, readBusSettings(fields), signal, canShareSimulator);
  }

  function onLine(name: string, prepare: (body: Fields, signal: AbortSignal) => ReturnType<Job>): void {
    addPostRoute(RED, name, (body, response) => streams.serve(response, (signal) => prepare(body, signal)));
  }

  addGetRoute(RED, 'ports', 'wq-bus.read', async () => ({ ports: await listSerialPorts() }));
  addGetRoute(RED, 'editor-key', EDIT_FLOWS, () => ({ key: PAGE_KEY }));

  onLine('scan', (body, signal) => {
    const range = readScanRange(body);
    const lease = acquire(body, signal);
    const isTryingOthers = body.boolean('otherSettings') === true;
    return using(lease, ({ id }, send) => {
      const search = new ProbeSearch(range, signal, send, lease, (settings) => pool.acquire(id, settings, signal));
      return isTryingOthers ? search.tryOtherFormats() : search.run();
    });
  });

  onLine('change-address', (body, signal) => {
    const change = new ChangeAddress(new FormSettings(RED, body, 'sensor'), body);
    return using(acquire(body, signal), (bus, send) => change.run(bus, signal, send));
  });

  onLine('relay-test', (body, signal) => {
    const settings = readRelaySettings(new FormSettings(RED, body, 'relay').fields);
    return using(acquire(body, signal), (bus, send) =>
      runRelayTest(bus, settings, signal, (finding) => send({ event: 'finding', finding })),
    );
  });

  onLine('test-read', (body, signal) => {
    const test = new TestRead(RED, new FormSettings(RED, body, 'sensor'));
    const lease = acquire(body, signal, (bus) => test.canShareSimulator(bus));
    return using(lease, (bus, send) => test.run(bus, signal, send));
  });
}

function using({ bus, isDeployed }: BusLease, work: (bus: Bus, send: SendEvent) => Promise<void>): ReturnType<Job> {
  return async (send) => {
    if (isDeployed) send({ event: 'note', note: 'sharedBus' });
    try {
      await work(bus, send);
    } catch (error) {
      // A temporary bus ends with the request, so the error must not promise that it reconnects.
      const cause = !isDeployed && hasCode(error, 'BUS_DOWN') ? error.data.cause : undefined;
      throw located(typeof cause === 'string' ? new WqError('BUS_DOWN', cause) : error, bus.transport.label);
    }
  };
}
