import type { NodeAPI } from 'node-red';
import { KEEPS_TRYING } from '../../line/master/failures';
import { readBusSettings } from '../../line/master/settings';
import { readScanRange } from '../../probes/sensors/scan';
import type { Bus } from '../../probes/sensors/bus';
import { hasCode, WqError } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { located } from '../inputs';
import { PAGE_KEY } from '../page-api/own-site';
import { addGetRoute, addPostRoute, EDIT_FLOWS } from './access';
import { ProbeSearch } from './find-probes';
import { Lines, type Loan } from './lines';
import type { Tell } from './protocol';
import { listSerialPorts } from './serial-ports';
import { type Job, Streams } from './streams';
import { TestRead } from './test-read';
import { TypedSettings } from './typed-settings';

export function registerEditorRoutes(RED: NodeAPI): void {
  const streams = new Streams(RED.events);
  const lines = new Lines(RED, {
    warn: (text) => RED.log.warn(`[wq-bus] ${text}`),
    trace: (text) => RED.log.trace(`[wq-bus] ${text}`),
  });

  function borrow(body: Fields, signal: AbortSignal, suitsSimulator?: (bus: Bus) => boolean): Loan {
    const { id, fields } = new TypedSettings(RED, body, 'bus');
    return lines.borrow(id, readBusSettings(fields), signal, suitsSimulator);
  }

  function onLine(name: string, prepare: (body: Fields, signal: AbortSignal) => ReturnType<Job>): void {
    addPostRoute(RED, name, (body, response) => streams.serve(response, (signal) => prepare(body, signal)));
  }

  addGetRoute(RED, 'ports', 'wq-bus.read', async () => ({ ports: await listSerialPorts() }));
  addGetRoute(RED, 'editor-key', EDIT_FLOWS, () => ({ key: PAGE_KEY }));

  onLine('scan', (body, signal) => {
    const range = readScanRange(body);
    const loan = borrow(body, signal);
    return using(loan, ({ id }, tell) =>
      new ProbeSearch(range, signal, tell).run(loan, (settings) => lines.borrow(id, settings, signal)),
    );
  });

  onLine('test-read', (body, signal) => {
    const test = new TestRead(RED, new TypedSettings(RED, body, 'sensor'));
    const loan = borrow(body, signal, (bus) => test.suitsSimulator(bus));
    return using(loan, (bus, tell) => test.run(bus, signal, tell));
  });
}

function using({ bus, isDeployed }: Loan, work: (bus: Bus, tell: Tell) => Promise<void>): ReturnType<Job> {
  return async (tell) => {
    if (isDeployed) tell({ event: 'note', note: 'sharedBus' });
    try {
      await work(bus, tell);
    } catch (error) {
      if (isDeployed || !hasCode(error, 'BUS_DOWN')) throw located(error, bus.transport.label);
      // This bus ends with the request.
      const cause = error.detail.replace(KEEPS_TRYING, '');
      throw new WqError('BUS_DOWN', cause).at(bus.transport.label);
    }
  };
}
