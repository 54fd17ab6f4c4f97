import { readFileSync, writeFileSync } from 'node:fs';
import { registerControlNode } from '../../src/node-red/control/control-node';
import { deployedControls } from '../../src/node-red/control/deployed-controls';
import { reading } from './readings';
import { useRig } from './rig';

/** Starts at 6 mg/L and stops at 7. */
export const aerator = (settings = {}) => ({
  ...{ id: 'c', type: 'wq-control', quantity: 'oxygen', action: 'raise', setpoint: 7, band: 1 },
  ...{ onFault: 'on', onHold: 'on', repeat: 0, ...settings },
});

/** Starts at pH 7.5 and stops at 7. */
export const pump = (settings = {}) => ({
  ...{ id: 'c', type: 'wq-control', quantity: 'ph', action: 'lower', setpoint: 7, band: 0.5 },
  ...{ repeat: 0, ...settings },
});

/** A rig with one control, `c`. Call inside describe(). */
export function useControl() {
  const rig = useRig(registerControlNode);
  const seconds = (count) => rig.pass(1000 * count);
  const messages = () => rig.readings('c');
  const file = () => rig.files('controls').find((path) => path.endsWith('.json'));
  const measured = (value, more?) => reading({ oxygen: value, ph: value }, more);
  async function post(msg) {
    rig.node('c').receive(msg);
    await rig.pass(5);
  }
  return {
    rig,
    seconds,
    post,
    file,
    start: (node) => rig.start([node]),
    last: () => messages().at(-1),
    sent: () => messages().map(({ state, payload }) => `${state} ${payload ? 'on' : 'off'}`),
    summary: () => deployedControls().get('c').summary(),
    order: (command, args = {}) => post({ payload: { command, ...args } }),
    held: () => post(measured(1, { quality: 'uncertain', flags: ['held'] })),
    async feed(...values) {
      for (const value of values) await post(measured(value));
    },
    /** A reading every 10 s. */
    async keep(value, duration, more?) {
      for (let passed = 0; passed < duration; passed += 10) {
        rig.node('c').receive(measured(value, more));
        await seconds(10);
      }
    },
    /** The seconds for which its messages said true, to the nearest one. */
    ran() {
      const all = messages();
      const end = (index) => all[index + 1]?.at ?? performance.now();
      return Math.round(all.reduce((sum, { payload, at }, index) => sum + (payload ? end(index) - at : 0), 0) / 1000);
    },
    /** The file stays as it was while the node ran: what an orderly stop writes is lost. */
    kill(between?) {
      const [path, bytes] = [file(), readFileSync(file())];
      return rig.restart(() => {
        writeFileSync(path, bytes);
        return between?.();
      });
    },
  };
}
