import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { embedNodeRed } from '../embedded';
import { STEPS } from '../wire';
import { ALTERNATIVES_TIMEOUT, type Contender } from './contender';

// In ms. With 1 or 2 it breaks the silence that Modbus requires.
const COMMAND_DELAY = 3;

/** A function node that walks through the steps: each answer, or failure, sends the next request. */
function sequencer(steps: object[], repeats: boolean): string {
  return `
    const steps = ${JSON.stringify(steps)};
    let index = msg.begin ? -1 : context.get('index');
    const done = steps[index];
    const buffer = msg.responseBuffer?.buffer;
    if (done?.value && buffer) {
      const value = done.value.factor * buffer['readFloat' + done.value.order](done.value.offset);
      node.send([null, null, { address: done.address, value }]);
    }
    if (++index === steps.length && !${repeats}) return null;
    context.set('index', (index %= steps.length));
    const { address: unitid, functionCode: fc, register: address, words } = steps[index];
    const next = fc === 3
      ? [{ payload: { fc, unitid, address, quantity: words } }]
      : [null, { payload: { fc, unitid, address, quantity: words.length, value: fc === 6 ? words[0] : words } }];
    if (!done?.pauseAfter) return next;
    setTimeout(() => node.send(next), done.pauseAfter - ${COMMAND_DELAY});`;
}

export const contribModbus: Contender = async ({ paths, kinds, pace, modules }, onReading) => {
  const sink = (msg: Record<string, unknown>): void => onReading(msg.address as number, msg.value as number);
  const red = await embedNodeRed(sink, join(modules, 'node-red-contrib-modbus'));
  const steps = kinds.flatMap((kind, index) => STEPS[kind].map((step) => ({ ...step, address: index + 1 })));
  const flex = { server: 'client', emptyMsgOnFail: true, wires: [['next'], []] };
  await red.deploy([
    {
      id: 'client',
      type: 'modbus-client',
      clienttype: 'serial',
      serialPort: paths[0],
      serialType: 'RTU-BUFFERD',
      serialBaudrate: 9600,
      serialDatabits: 8,
      serialStopbits: 1,
      serialParity: 'none',
      serialConnectionDelay: 100,
      unit_id: 1,
      bufferCommands: true,
      commandDelay: COMMAND_DELAY,
      clientTimeout: ALTERNATIVES_TIMEOUT,
      reconnectOnTimeout: false,
      reconnectTimeout: 2000,
      parallelUnitIdsAllowed: false,
    },
    { id: 'get', type: 'modbus-flex-getter', ...flex },
    { id: 'put', type: 'modbus-flex-write', ...flex },
    {
      id: 'next',
      type: 'function',
      outputs: 3,
      func: sequencer(steps, pace === 'saturated'),
      wires: [['get'], ['put'], ['sink']],
    },
  ]);
  // It drops what is sent before it has connected.
  await delay(2000);
  const readOnce = (): void => red.send('next', { begin: true });
  if (pace === 'saturated') readOnce();
  return { readOnce };
};
