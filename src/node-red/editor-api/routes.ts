import type { NodeAPI } from 'node-red';
import { KEEPS_TRYING } from '../../line/master/failures';
import { readBusSettings } from '../../line/master/settings';
import { readScanRange } from '../../probes/sensors/scan';
import type { Bus } from '../../probes/sensors/bus';
import { hasCode, WqError } from '../../common/errors';
import { Fields, isRecord } from '../../common/fields';
import { located } from '../inputs';
import { ProbeSearch } from './find-probes';
import { Lines, type Loan } from './lines';
import type { Tell } from './protocol';
import { listSerialPorts } from './serial-ports';
import { type Job, refuse, Streams } from './streams';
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

  function onLine(path: string, prepare: (body: Fields, signal: AbortSignal) => ReturnType<Job>): void {
    RED.httpAdmin.post(path, RED.auth.needsPermission('wq-bus.write'), (request, response) => {
      const body: unknown = request.body;
      // A page of another site can post a form here without asking, but not JSON.
      if (!request.is('application/json') || !isRecord(body)) {
        return refuse(response, new WqError('BAD_INPUT', 'the request must be a JSON object.'));
      }
      void streams.serve(response, (signal) => prepare(new Fields(body, 'BAD_INPUT'), signal));
    });
  }

  RED.httpAdmin.get('/water-quality/ports', RED.auth.needsPermission('wq-bus.read'), (_request, response) => {
    listSerialPorts()
      .then((ports) => response.json({ ports }))
      .catch((error: unknown) => refuse(response, error));
  });

  onLine('/water-quality/scan', (body, signal) => {
    const range = readScanRange(body);
    const loan = borrow(body, signal);
    return using(loan, ({ id }, tell) =>
      new ProbeSearch(range, signal, tell).run(loan, (settings) => lines.borrow(id, settings, signal)),
    );
  });

  onLine('/water-quality/test-read', (body, signal) => {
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
