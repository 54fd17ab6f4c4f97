// On a simulator bus, buttons stand in for the technician's hands.
import type { ProbeDetail, Rehearsal } from '../../../node-red/page-api/protocol';
import type { Action } from '../action';
import { type Content, h } from '../dom';
import { formatAmount } from '../format';
import { button } from '../parts';
import type { ProbeLink } from '../probe-link';

export interface Move {
  label: string;
  /** For the route `simulate`. Without it, the move has been made. */
  body?: object;
}

export function truthOf({ rehearsal }: ProbeDetail, quantity: string): Rehearsal['quantities'][number] | undefined {
  return rehearsal?.quantities.find((each) => each.quantity === quantity);
}

export function rehearsalBox(
  link: ProbeLink,
  action: Action,
  probe: ProbeDetail,
  quantity: string,
  move?: Move | false,
): Content {
  const { rehearsal, offers } = probe;
  if (!rehearsal || !link.mayWrite) return undefined;
  const truth = truthOf(probe, quantity);
  if (!truth) return undefined;
  const unit = offers.find((offer) => offer.quantity === quantity)?.unit;
  const place = rehearsal.isInTank ? 'the tank' : formatAmount(truth.value, unit);
  const send = (): void => action.run(() => link.post('/simulate', { quantity, ...(move && move.body) }));
  return h(
    'div.rehearsal',
    {},
    h('p', { role: 'status' }, `The simulated probe is in ${place}.`),
    move && button(move.label, send, { disabled: action.isBusy || !move.body }),
  );
}
