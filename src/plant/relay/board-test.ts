import { hasCode } from '../../common/errors';
import { now, sleepUntil } from '../../common/time';
import type { Endpoint } from '../../line/master/endpoint';
import type { Channel } from './channel';

export type Finding =
  | 'switchesOn'
  | 'switchesOff'
  | 'noTimer'
  | 'repeatRestarts'
  | 'repeatIgnored'
  | 'repeatAdds'
  | 'timerEndsEarly'
  | 'timerNeverEnds'
  | 'offNeedsShortTimer'
  | 'offWaitsForTimer';

const TIME = 4;
const REPEAT_AFTER = 2;
const READ_EVERY = 200;

/** By the seconds after the first command at which the relay let go: 4, 6 or 8, within one. */
const BY_DURATION: readonly [below: number, finding: Finding][] = [
  [TIME - 1, 'timerEndsEarly'],
  [TIME + 1, 'repeatIgnored'],
  [TIME + REPEAT_AFTER + 1, 'repeatRestarts'],
  [2 * TIME + 1, 'repeatAdds'],
];

/** Switches a relay for a few seconds, and tells what the manuals leave open. */
export async function testBoard(
  channel: Channel,
  signal: AbortSignal,
  tell: (finding: Finding) => void,
): Promise<void> {
  const endpoint = channel.forChange(signal);
  if (await channel.read(endpoint)) await channel.release(endpoint);
  const startedAt = now();
  await channel.energise(endpoint, TIME);
  tell('switchesOn');
  await sleepUntil(startedAt + 1000 * REPEAT_AFTER, signal);
  if (channel.board.timer) {
    tell(await testRepeat(channel, endpoint, startedAt));
    await channel.energise(endpoint, TIME);
  }
  tell(await testOff(channel, endpoint));
  if (!channel.board.timer) tell('noTimer');
}

async function testRepeat(channel: Channel, endpoint: Endpoint, startedAt: number): Promise<Finding> {
  if (!(await channel.read(endpoint))) return 'timerEndsEarly';
  await channel.renew(endpoint, TIME);
  for (;;) {
    const isEnergised = await channel.read(endpoint);
    const finding = BY_DURATION.find(([below]) => now() - startedAt < 1000 * below)?.[1];
    if (!finding || !isEnergised) return finding ?? 'timerNeverEnds';
    await sleepUntil(now() + READ_EVERY, endpoint.signal);
  }
}

async function testOff(channel: Channel, endpoint: Endpoint): Promise<Finding> {
  const timerEndsAt = now() + 1000 * (TIME + 1);
  try {
    return (await channel.release(endpoint)) ? 'switchesOff' : 'offNeedsShortTimer';
  } catch (error) {
    if (!channel.board.timer || !hasCode(error, 'VERIFY_FAILED')) throw error;
    await sleepUntil(timerEndsAt + 1000, endpoint.signal);
    if (await channel.read(endpoint)) throw error;
    return 'offWaitsForTimer';
  }
}
