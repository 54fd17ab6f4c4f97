import { WqError } from '../../common/errors';
import { Lifetime } from '../../common/time';
import { type Finding, testBoard } from '../../plant/relay/board-test';
import { Channel } from '../../plant/relay/channel';
import type { RelaySettings } from '../../plant/relay/settings';
import { simulateRelay } from '../../plant/relay/simulation';
import type { Bus } from '../../probes/sensors/bus';
import { probeConflict, relaysAt, switchOff } from './relay-channels';

const underTest = new Set<string>();

/** The form's Test. It borrows the channel from a deployed node, but only while that wants the relay off. */
export async function runRelayTest(
  bus: Bus,
  settings: RelaySettings,
  signal: AbortSignal,
  tell: (finding: Finding) => void,
): Promise<void> {
  const conflict = probeConflict(bus, settings.address);
  if (conflict) throw conflict;
  const owners = relaysAt(bus, settings.address).filter(({ relay }) => relay.settings.channel === settings.channel);
  if (owners.some(({ relay }) => relay.state.isWanted)) {
    throw new WqError('BUSY', 'the deployed node has this relay energised. Test it while it is not.');
  }
  const key = `${bus.transport.lineId() ?? bus.id} ${settings.address} ${settings.channel}`;
  if (underTest.has(key)) throw new WqError('BUSY', 'this relay is already being tested.');
  underTest.add(key);
  const test = new Lifetime(signal);
  const loans = owners.map(({ relay }) => ({ relay, loan: relay.lend() }));
  for (const { loan } of loans) loan.addEventListener('abort', () => test.end('the deployed node needed the relay.'));
  const stopSimulating = bus.simulator && simulateRelay(bus.simulator, { ...settings, simulatedLoad: 'none' });
  let hasAnswered = false;
  let isFinished = false;
  try {
    await testBoard(new Channel(bus, settings, () => (hasAnswered = true)), test.signal, tell);
    isFinished = true;
  } finally {
    test.end('the test has ended.');
    stopSimulating?.();
    if (hasAnswered && !isFinished && !loans.some(({ relay }) => relay.shouldEnergise)) {
      await switchOff(bus, settings, (text) => bus.warn(text));
    }
    underTest.delete(key);
    for (const { relay, loan } of loans) if (!loan.aborted) relay.resume();
  }
}
