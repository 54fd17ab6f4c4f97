import type { UnclaimedCorrection } from '../../node-red/page-api/protocol';
import { labelOf } from '../../common/quantities';
import type { Action } from './action';
import { type Content, h } from './dom';
import { formatExact } from './format';
import { button, buttons } from './parts';
import type { ProbeClient } from './probe-client';

function describe({ quantity, k, b, unit = '' }: UnclaimedCorrection): string {
  return `${labelOf(quantity)}: gain ${formatExact(k, 4)}; offset ${formatExact(b, 4)} ${unit}`.trim();
}

/** The stored corrections that may be a probe's, each to adopt, or all to decline. */
export function unclaimedChoices(client: ProbeClient, action: Action, all: UnclaimedCorrection[]): Content {
  const answer = (label: string, command: string, argsOfEach: object[]): Content => {
    const send = async (): Promise<void> => {
      for (const args of argsOfEach) await client.command(command, args);
      await client.readAgain();
    };
    return client.mayWrite && buttons(button(label, () => action.run(send), { disabled: action.isBusy }));
  };
  const candidates = [...new Map(all.map(({ from, was }) => [from, was]))].map(([from, was]) => {
    const corrections = all.filter((each) => each.from === from).map(describe);
    return [
      h('p.detail', {}, `Stored for ${was}. ${corrections.join('. ')}.`),
      answer('Same probe: adopt it', 'adoptCalibration', [{ from }]),
    ];
  });
  // Without a quantity, a reset would also drop a correction that is rightly this probe's.
  const declined = [...new Set(all.map(({ quantity }) => quantity))].map((quantity) => ({ quantity }));
  return all.length > 0 && [candidates, answer('New probe: decline it', 'resetCalibration', declined)];
}
