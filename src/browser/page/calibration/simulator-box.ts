// On a simulator bus, buttons stand in for the technician's hands.
import type { ProbeDetail, Simulation } from '../../../node-red/page-api/protocol';
import type { Action } from '../action';
import { type Content, h } from '../dom';
import { formatAmount } from '../format';
import { button } from '../parts';
import type { ProbeClient } from '../probe-client';

export interface Move {
  label: string;
  /** For the route `simulate`. Without it, the move has been made. */
  body?: object;
}

export function simulatedQuantityOf(
  { simulation }: ProbeDetail,
  quantity: string,
): Simulation['quantities'][number] | undefined {
  return simulation?.quantities.find((each) => each.quantity === quantity);
}

export function simulatorBox(
  client: ProbeClient,
  action: Action,
  probe: ProbeDetail,
  quantity: string,
  move?: Move | false,
): Content {
  const { simulation, calibrations } = probe;
  if (!simulation || !client.mayWrite) return undefined;
  const truth = simulatedQuantityOf(probe, quantity);
  if (!truth) return undefined;
  const unit = calibrations.find((calibration) => calibration.quantity === quantity)?.unit;
  const place = simulation.isInTank ? 'the tank' : formatAmount(truth.value, unit);
  const send = (): void => action.run(() => client.post('/simulate', { quantity, ...(move && move.body) }));
  return h(
    'div.simulator',
    {},
    h('p', { role: 'status' }, `The simulated probe is in ${place}.`),
    move && button(move.label, send, { disabled: action.isBusy || !move.body }),
  );
}
