// Who switches which channel: the deployed relay nodes, and the channels that wait for a node during a deploy.
import type { NodeAPI } from 'node-red';
import { messageOf, WqError } from '../../common/errors';
import { Lifetime, now, Timer } from '../../common/time';
import { type ChannelSettings, letGo } from '../../plant/relay/channel';
import type { Relay, RelayState } from '../../plant/relay/relay';
import type { RelaySettings } from '../../plant/relay/settings';
import type { Bus } from '../../probes/sensors/bus';
import { deployedBuses } from '../bus-node';
import { deployedSensors } from '../sensor/deployed-sensors';
import { whenDeployed } from '../deploys';

export interface DeployedRelay {
  readonly id: string;
  /** How an error names the node to another. */
  readonly mention: string;
  readonly bus: Bus;
  readonly relay: Relay;
}

const LONGEST_DEPLOY = 20_000;
// A node that names its bus by a variable starts just after the deploy.
const AFTER_DEPLOY = 100;
const LET_GO_WITHIN = 2800;

export const deployedRelays = new Set<DeployedRelay>();
const leftBehind = new Map<DeployedRelay, () => void>();

function isSameLine(one: Bus, other: Bus): boolean {
  if (one.isSimulated || other.isSimulated) return one.id === other.id && one.isSimulated === other.isSimulated;
  return one.transport.lineId() === other.transport.lineId();
}

export function relaysAt(bus: Bus, address: number, among: Iterable<DeployedRelay> = deployedRelays): DeployedRelay[] {
  return [...among].filter((other) => other.relay.settings.address === address && isSameLine(other.bus, bus));
}

export function probeConflict(bus: Bus, address: number): WqError | undefined {
  for (const { sensor } of deployedSensors().values()) {
    if (sensor?.probe.address !== address || !isSameLine(sensor.bus, bus)) continue;
    const other = sensor.settings.mention;
    return new WqError('BAD_CONFIG', `a sensor node reads a probe at this address. Correct this node, or ${other}.`);
  }
  return undefined;
}

/** Both of two nodes that disagree are refused, since nothing shows which one is right. */
export function conflictOf(own: DeployedRelay): WqError | undefined {
  const { address, channel, model } = own.relay.settings;
  for (const other of relaysAt(own.bus, address)) {
    const theirs = other.relay.settings;
    if (other === own || (theirs.model === model && theirs.channel !== channel)) continue;
    const problem = theirs.model === model ? `switches channel ${channel} too` : `says this board is ${theirs.model}`;
    return new WqError('BAD_CONFIG', `another node ${problem}. Correct this node, or ${other.mention}.`);
  }
  return probeConflict(own.bus, address);
}

/** Switches a relay off, and warns if that fails. */
export async function switchOff(former: Bus, settings: ChannelSettings, warn: (text: string) => void): Promise<void> {
  const bus = deployedBuses().find((each) => each.isOpen && isSameLine(each, former)) ?? former;
  const lifetime = new Lifetime();
  const deadline = new Timer(() => lifetime.end('the board did not confirm it in time.'));
  deadline.set(now() + LET_GO_WITHIN);
  try {
    await letGo(bus, settings, lifetime.signal);
  } catch (error) {
    warn(`Relay ${settings.channel} at address ${settings.address} may still be energised. ${messageOf(error)}`);
  } finally {
    deadline.clear();
  }
}

/** Keeps a closed node's relay as it is during the deploy. If no node takes it over, it is switched off. */
export function leaveBehind(RED: NodeAPI, closed: DeployedRelay, warn: (text: string) => void): void {
  const { settings, state } = closed.relay;
  const timer = new Timer(() => {
    forget();
    if (state.mayBeEnergised) void switchOff(closed.bus, settings, warn);
  });
  const stopWatching = whenDeployed(RED, () => timer.set(now() + AFTER_DEPLOY));
  const forget = (): void => {
    timer.clear();
    stopWatching();
    leftBehind.delete(closed);
  };
  timer.set(now() + LONGEST_DEPLOY);
  leftBehind.set(closed, forget);
}

/** The last input counts only for the same node with the same wiring. Any other begins by switching off. */
export function takeOver(id: string, bus: Bus, settings: RelaySettings): RelayState | undefined {
  const former = relaysAt(bus, settings.address, leftBehind.keys()).find(
    ({ relay }) => relay.settings.channel === settings.channel && relay.settings.model === settings.model,
  );
  if (!former) return undefined;
  leftBehind.get(former)?.();
  const { state, settings: before } = former.relay;
  return { ...state, isWanted: state.isWanted && former.id === id && before.invert === settings.invert };
}
