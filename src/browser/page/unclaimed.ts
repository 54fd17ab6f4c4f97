import type { UnclaimedCorrection } from '../../node-red/page-api/protocol';
import type { Action } from './action';
import { type Content, h } from './dom';
import { formatExact, quantityName } from './format';
import { button, buttons } from './parts';
import type { ProbeLink } from './probe-link';

function describe({ quantity, k, b, unit = '' }: UnclaimedCorrection): string {
  return `${quantityName(quantity)}: gain ${formatExact(k, 4)}, offset ${formatExact(b, 4)} ${unit}`.trim();
}

/** The stored corrections that may be a probe's, each to adopt, or all to decline. */
export function unclaimedChoices(link: ProbeLink, action: Action, all: UnclaimedCorrection[]): Content {
  const answer = (label: string, command: string, argsOfEach: object[]): Content => {
    const send = async (): Promise<void> => {
      for (const args of argsOfEach) await link.command(command, args);
      await link.readAgain();
    };
    return link.mayWrite && buttons(button(label, () => action.run(send), { disabled: action.isBusy }));
  };
  const offers = [...new Map(all.map(({ from, was }) => [from, was]))].map(([from, was]) => [
    h(
      'p.detail',
      {},
      `Of ${was}. ${all
        .filter((each) => each.from === from)
        .map(describe)
        .join('; ')}.`,
    ),
    answer('Same probe: adopt it', 'adoptCalibration', [{ from }]),
  ]);
  // Without a quantity, a reset would also drop a correction that is rightly this probe's.
  const declined = [...new Set(all.map(({ quantity }) => quantity))].map((quantity) => ({ quantity }));
  return all.length > 0 && [offers, answer('Another probe: decline', 'resetCalibration', declined)];
}
