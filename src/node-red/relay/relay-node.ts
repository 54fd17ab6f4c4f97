import type { Node, NodeAPI, NodeDef } from 'node-red';
import { hasCode, quote, WqError } from '../../common/errors';
import { decodeText, isText } from '../../common/text';
import { Lifetime } from '../../common/time';
import { recordEvent } from '../../plant/events/record-event';
import { Relay, type RelayListener, type RelayWarning } from '../../plant/relay/relay';
import { readRelaySettings, type RelaySettings } from '../../plant/relay/settings';
import { simulateRelay } from '../../plant/relay/simulation';
import type { Bus, BusUser } from '../../probes/sensors/bus';
import { settingsOf } from '../bus-node';
import { whenDeployed } from '../deploys';
import { forgetFaultsAtShutdown, recordFault, recordLineFault } from '../fault-events';
import { located } from '../inputs';
import type { Message } from '../messages';
import { type BusWork, runOnBus } from '../on-bus';
import { conflictOf, type DeployedRelay, deployedRelays, leaveBehind, switchOff, takeOver } from './relay-channels';
import { listRelayFault, type RelayFault } from './relay-faults';
import { isShuttingDown, watchShutdown } from '../shutdown';
import { type Status, StatusLine, troubleStatus } from '../status';

const LONGEST_WORD = 20;
const WORDS = new Map<unknown, boolean>([
  ...[true, 1, 'true', '1', 'on'].map((word) => [word, true] as const),
  ...[false, 0, 'false', '0', 'off'].map((word) => [word, false] as const),
]);

const WARNINGS: Record<RelayWarning, string> = {
  silent: 'The input has stopped, so the relay is de-energised.',
  'two-controls': 'Two control nodes send different values to this relay. Wire only one of them to it.',
  'found-on': 'The relay was found energised, and is switched back. Something else may control the board.',
  'found-off':
    'The relay was de-energised, and is energised again. The board may have restarted, or something else controls it.',
  'timer-not-restarted':
    'The board does not restart its timer, so the relay is de-energised for a moment after each lease. Use a longer lease, or another board.',
};

export function registerRelayNode(RED: NodeAPI): void {
  watchShutdown(RED);
  RED.nodes.registerType('wq-relay', function (this: Node, config: NodeDef) {
    RED.nodes.createNode(this, config);
    const fields = settingsOf(config);
    const create = (bus: () => Bus): RelayNode => new RelayNode(RED, this, readRelaySettings(fields), bus());
    runOnBus(RED, this, fields, create, ({ message }) =>
      listRelayFault(() => ({ id: this.id, name: this.name || 'Unnamed relay', error: message })),
    );
  });
}

function readSwitch(payload: unknown): boolean {
  const word = isText(payload) && payload.length <= LONGEST_WORD ? decodeText(payload).toLowerCase() : payload;
  const isOn = WORDS.get(word);
  if (isOn !== undefined) return isOn;
  throw new WqError('BAD_INPUT', `msg.payload must be true, false, 1, 0, on or off, not ${quote(word)}.`);
}

/** Joins a relay to its Node-RED node: messages in and out, status, errors and events. */
class RelayNode implements BusWork, BusUser, DeployedRelay {
  readonly relay: Relay;
  private readonly lifetime = new Lifetime();
  readonly signal: AbortSignal = this.lifetime.signal;
  private readonly name: string;
  private readonly line: StatusLine;
  private readonly unlist = listRelayFault(() => this.fault());
  /** What the status shows: OFFLINE only repeats a timeout, with a countdown. */
  private shownError?: Error;
  private stopWatchingDeploys?: () => void;
  private stopSimulating?: () => void;
  /** The kinds of error that were raised since the relay last worked. */
  private readonly raised = new Set<string>();
  private readonly warned = new Set<RelayWarning>();
  private hasBegun = false;
  private hasSent = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly settings: RelaySettings,
    readonly bus: Bus,
  ) {
    this.name = settings.name ?? `relay/${settings.address}/${settings.channel}`;
    this.line = new StatusLine(node, bus.isSimulated);
    this.relay = new Relay(bus, settings, this.listener(), takeOver(node.id, bus, settings));
    this.relay.noteDeploy();
    deployedRelays.add(this);
    bus.relays.add(settings);
    bus.join(this);
  }

  get id(): string {
    return this.node.id;
  }

  get mention(): string {
    const { name } = this.settings;
    return name ? `${quote(name)} (id ${quote(this.id)})` : `the one with id ${quote(this.id)}`;
  }

  /** Only now are all nodes of the flow known. */
  begin(): void {
    if (this.hasBegun) return;
    this.hasBegun = true;
    this.stopWatchingDeploys = whenDeployed(this.RED, () => {
      this.relay.noteDeploy();
      if (this.relay.setConflict(conflictOf(this))) this.start();
    });
    this.line.show({ fill: 'grey', shape: 'ring', text: 'connecting' });
    this.relay.setConflict(conflictOf(this));
    this.start();
  }

  async close(): Promise<void> {
    const { bus, relay, settings } = this;
    const warn = (text: string): void => this.node.warn(text);
    this.lifetime.end('the node was closed by a deploy or a shutdown.');
    relay.close();
    deployedRelays.delete(this);
    this.unlist();
    bus.relays.delete(settings);
    forgetFaultsAtShutdown();
    this.stopWatchingDeploys?.();
    this.stopSimulating?.();
    if (!isShuttingDown()) leaveBehind(this.RED, this, warn);
    else if (relay.state.mayBeEnergised && !bus.isSimulated) {
      // A bus node on the same tab closes in this very moment, and would cancel the request.
      await Promise.resolve();
      await switchOff(bus, settings, warn);
    }
    await bus.leave(this);
  }

  place(): string {
    return this.bus.master.placesOf(this.settings.address)[0];
  }

  async handle(msg: Message): Promise<undefined> {
    const isWanted = readSwitch(msg.payload) !== this.settings.invert;
    if (isWanted && msg.retain === true) {
      throw new WqError(
        'BAD_INPUT',
        'a retained message may be old, so it cannot energise a relay. Send it without retain.',
      );
    }
    this.begin();
    if (msg.simulated === true && !this.bus.isSimulated) {
      await this.relay.set(false);
      throw new WqError('BAD_INPUT', 'the input comes from a simulated probe, so this real relay is not energised.');
    }
    await this.relay.set(isWanted, typeof msg.controlId === 'string' ? msg.controlId : undefined);
    if (this.signal.aborted) return;
    // A flow that has never had an output cannot know the state.
    if (!this.hasSent && this.relay.state.isEnergised === isWanted) this.send();
    this.showStatus();
  }

  failed(error: Error): void {
    this.line.show(troubleStatus(error));
  }

  busChanged(error: WqError | undefined): void {
    if (this.signal.aborted) return;
    recordLineFault(this.bus, error);
    // The line's first opening is no return: the first requests are waiting for it.
    if (this.hasBegun && (error ?? this.relay.error)) this.relay.resume();
  }

  private start(): void {
    const { simulator } = this.bus;
    this.stopSimulating?.();
    this.stopSimulating = simulator && simulateRelay(simulator, this.settings);
    this.relay.resume();
  }

  private listener(): RelayListener {
    return {
      switched: () => this.send(),
      checked: (isForInput) => this.report(isForInput),
      warn: (warning) => {
        if (warning === 'timer-not-restarted' && this.warned.has(warning)) return;
        if (!this.warned.has(warning)) this.node.warn(WARNINGS[warning]);
        this.warned.add(warning);
        recordEvent({ kind: 'relay', source: this.id, name: this.name, state: warning, text: WARNINGS[warning] });
      },
    };
  }

  private send(): void {
    const energised = this.relay.state.isEnergised;
    const msg: Message = { topic: this.name, payload: energised !== this.settings.invert, energised };
    this.hasSent = true;
    this.node.send(msg);
  }

  private report(isForInput: boolean): void {
    const error = this.relay.error && located(this.relay.error, this.place());
    this.showStatus();
    if (!hasCode(error, 'BUS_DOWN')) recordFault({ kind: 'relay', source: this.id, name: this.name }, error);
    if (!error) return this.raised.clear();
    const kind = hasCode(error, 'OFFLINE') ? 'TIMEOUT' : error instanceof WqError ? error.code : error.name;
    if (!this.raised.has(kind) && !isForInput) this.node.error(error, { topic: this.name });
    this.raised.add(kind);
  }

  private showStatus(): void {
    const { error } = this.relay;
    if (!hasCode(error, 'OFFLINE') || !this.shownError) this.shownError = error;
    this.line.show(this.shownError ? troubleStatus(this.shownError) : this.stateStatus());
  }

  private fault(): RelayFault | undefined {
    const { name, address, channel } = this.settings;
    const error = this.shownError?.message;
    return error === undefined
      ? undefined
      : { id: this.id, name: name ?? `Relay ${channel} at address ${address}`, error };
  }

  private stateStatus(): Status {
    const { state, isSilent } = this.relay;
    const isOn = state.isEnergised !== this.settings.invert;
    const remarks = [
      ...(this.settings.invert ? [state.isEnergised ? 'relay energised' : 'relay not energised'] : []),
      ...(isSilent ? ['no input'] : []),
      ...(this.warned.has('timer-not-restarted') ? ['interrupted after each lease'] : []),
    ];
    const isWarning = isSilent || this.warned.has('timer-not-restarted');
    const text = [isOn ? 'on' : 'off', ...remarks].join(', ');
    return { fill: isWarning ? 'yellow' : isOn ? 'green' : 'grey', shape: 'dot', text };
  }
}
