// A fish tank with an aerator and an acid pump, run through the real nodes on a simulated line, with seeded mishaps.
import fs, { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import helper from 'node-red-node-test-helper';
import sinon from 'sinon';
import { Relay } from '../../src/plant/relay/relay';
import { deployedControls } from '../../src/node-red/control/deployed-controls';
import { onReading } from '../../src/node-red/sensor/deployed-sensors';
import { probeIn } from './fake-line';
import { boardAt, relay } from './relays';
import { sensor } from './rig';

// All times are in seconds.
const [HOUR, DAY] = [3600, 86_400];
const STEP = 60;
const INTERVAL = 180;
const SILENT_AFTER = 600;
const STUCK_AFTER = 1800;
const LEASE = 180;
const [MAX_RUN, MAX_PER_DAY] = [1200, 5400];
const PH_SETPOINT = 7.2;
/** For a frame to reach a board, which may have to wait for a silent probe's timeouts. */
const LATENCY = 5;
const [PUMP, AERATOR] = [1, 2];

/** The manuals leave open what a repeat and an "off" do while a timer runs. */
export const BOARD_KINDS = ['waveshare', 'eletechsup'].flatMap((model) =>
  ['restarts', 'ignored'].flatMap((repeat) =>
    ['cancels', 'leavesTimer', 'ignored'].map((off) => ({ model, repeat, off })),
  ),
);

export const MISHAPS = [
  ...['dead pH probe', 'dead oxygen probe', 'stuck pH probe', 'stuck oxygen probe', 'held probes', 'lifted pH probe'],
  ...['empty drum', 'heavy load', 'dead board', 'dead line', 'kill', 'kills', 'deploy', 'changed settings'],
];

function flow(model, band) {
  const reads = { interval: INTERVAL, stuckAfter: STUCK_AFTER };
  const control = { type: 'wq-control', silentAfter: SILENT_AFTER, repeat: 280 };
  const board = { address: 20, lease: LEASE, silentAfter: SILENT_AFTER, wires: [] };
  return [
    sensor('oxygen', { id: 'oxygen', address: 2, ...reads, wires: [['aeration'], ['oxygen-2']] }),
    sensor('ph', { id: 'ph', address: 3, ...reads, wires: [['dosing'], ['ph-2']] }),
    {
      ...{
        ...control,
        id: 'aeration',
        use: 'aerator',
        quantity: 'oxygen',
        action: 'raise',
        setpoint: 7,
        band: 1 + band,
      },
      ...{ onFault: 'on', onHold: 'on', minOn: 60, minOff: 60, wires: [['aerator']] },
    },
    {
      ...{
        ...control,
        id: 'dosing',
        use: 'dosing',
        quantity: 'ph',
        action: 'lower',
        setpoint: PH_SETPOINT,
        band: 0.2 + band,
      },
      ...{ maxRun: MAX_RUN, maxPerDay: MAX_PER_DAY, wires: [['pump']] },
    },
    relay(model, { id: 'pump', channel: PUMP, ...board }),
    relay(model, { id: 'aerator', channel: AERATOR, invert: true, ...board }),
  ];
}

const time = () => performance.now() / 1000;

/**
 * A relay node reads its board every 5 s, which would be nine tenths of a month's work. This makes it every 5 minutes.
 * Switching, renewals, retries and the checks at the end of a lease keep their real timing.
 */
export function thinOutRelayChecks() {
  const { nextCheckAt } = Relay.prototype;
  sinon.replace(Relay.prototype, 'nextCheckAt', function () {
    const [usual, now] = [nextCheckAt.call(this), performance.now()];
    return usual < now + 5000 ? usual : Math.min(now + 300_000, this.firstExpiry > now ? this.firstExpiry : Infinity);
  });
}

/** The helper's spies keep a stack trace of each message and status, which would take most of the time. */
function removeSpies() {
  helper._sandbox.restore();
  const prototype = helper._NodePrototype;
  for (const name of ['status', 'send'])
    while (prototype[name].wrappedMethod) prototype[name] = prototype[name].wrappedMethod;
}

/** Judges by the relays' contacts and by what was really done to the plant, never by the controls' messages. */
class Judge {
  violations = [];
  /** The seconds for which a rule applied. */
  judged = { pumpOff: 0, aeratorOn: 0 };
  /** Each with the time `from` which it applies. */
  rules = new Set();
  /** A board that ignores "off" ends each run up to a lease late. */
  isSlowToStop = false;
  private run = { ran: 0, allowed: 0 };
  private day = [];

  /** Returns the way to end the rule. */
  require(what, after, why) {
    const rule = { what, from: time() + after + LATENCY, why };
    this.rules.add(rule);
    return () => this.rules.delete(rule);
  }

  /** A pump that is running may go on for a lease when nothing can reach its board. */
  allowLease(outage = LEASE) {
    this.count(0, Math.min(outage + LATENCY, LEASE));
  }

  reachedSetpoint() {
    this.run = { ran: 0, allowed: LEASE * Number(this.isSlowToStop) };
  }

  wasReset(reason) {
    if (/maxRun/.test(reason)) this.reachedSetpoint();
    if (/maxPerDay/.test(reason)) this.day = [];
  }

  step(began, pumped, aeratorWasOff, hasPumpStarted) {
    for (const { what, from, why } of this.rules) {
      if (began < from) continue;
      this.judged[what] += time() - began;
      if (what === 'pumpOff' && pumped > 0) this.fail(`the pump ran despite: ${why}`);
      if (what === 'aeratorOn' && aeratorWasOff > 0) this.fail(`the aerator was off despite: ${why}`);
    }
    if (pumped === 0) return;
    this.count(pumped, hasPumpStarted ? (this.isSlowToStop ? LEASE : LATENCY) : 0);
    if (this.run.ran > MAX_RUN + this.run.allowed) this.fail('the pump ran beyond maxRun');
    this.day = this.day.filter(({ at }) => at > time() - DAY + STEP);
    if (this.day.reduce((sum, { excess }) => sum + excess, 0) > MAX_PER_DAY) this.fail('the pump ran beyond maxPerDay');
  }

  private count(ran, allowed) {
    this.run.ran += ran;
    this.run.allowed += allowed;
    this.day.push({ at: time(), excess: ran - allowed });
  }

  private fail(what) {
    if (this.violations.length < 20) this.violations.push(`${what} (at ${Math.round(time())} s)`);
  }
}

export class Plant {
  judge = new Judge();
  totals = { pumped: 0, aeratorOff: 0, maxRun: 0, maxPerDay: 0, mishaps: 0 };
  private water = { saturation: 72, ph: 7.3 };
  private probes = { oxygen: probeIn('oxygen', 2), ph: probeIn('ph', 3) };
  /** By probe, what it senses while that is not the tank. */
  private senses = {};
  private board;
  private band = 0;
  private hasAcid = true;
  private load = 1;
  private lockedAt;

  constructor(
    private rig,
    private seed,
  ) {}

  /** Each kind of board in turn, with mishaps in a seeded order, until `duration` seconds have passed. */
  async run(duration, kinds = BOARD_KINDS, mishaps = MISHAPS) {
    this.board = boardAt(kinds[0].model, 20);
    this.rig.settings = { logging: { console: { level: 'info' } } };
    await this.rig.start(flow(kinds[0].model, 0), [...Object.values(this.probes), this.board], { historyDays: 0 });
    // No power really fails here, and waiting for the disk would take long.
    sinon.replace(fs, 'fsyncSync', () => undefined);
    const stopListening = onReading(({ id }, { quality, payload }) => {
      if (id === 'ph' && quality === 'good' && payload.ph <= PH_SETPOINT) this.judge.reachedSetpoint();
    });
    try {
      for (const [index, kind] of kinds.entries()) {
        await this.fitBoard(kind);
        const order = mishaps.map((name) => [this.random(), name]).sort(([one], [other]) => one - other);
        const end = (duration * (index + 1)) / kinds.length;
        for (const [place, [, name]] of order.entries()) {
          const slotEnd = time() + (end - time()) / (order.length - place);
          await this.strike(name);
          await this.pass(slotEnd - time());
        }
      }
    } finally {
      stopListening();
    }
  }

  private random() {
    this.seed = (Math.imul(this.seed, 1_664_525) + 1_013_904_223) >>> 0;
    return this.seed / 2 ** 32;
  }

  private between(least, most) {
    return least + (most - least) * this.random();
  }

  private async fitBoard({ model, repeat, off }) {
    await this.rig.restart(
      () => {
        this.board = this.rig.line.probes[2] = boardAt(model, 20, { repeat, off });
        this.judge.isSlowToStop = off === 'ignored' && model === 'waveshare';
      },
      flow(model, this.band),
    );
  }

  /** For `duration`, with rules of the form [what, after how many seconds]. */
  private async endure(name, duration, rules = []) {
    const ends = rules.map(([what, after]) => this.judge.require(what, after, name));
    await this.pass(duration);
    for (const end of ends) end();
  }

  private async strike(name) {
    const { rig, probes, judge, senses } = this;
    const duration = this.between(HOUR, 1.5 * HOUR);
    const noticed = SILENT_AFTER + LEASE;
    const bothSafe = (after) => ['pumpOff', 'aeratorOn'].map((what) => [what, after]);
    const isPh = name.includes('pH');
    const [which, rule] = isPh ? ['ph', 'pumpOff'] : ['oxygen', 'aeratorOn'];
    this.totals.mishaps++;
    await this.provoke();

    if (/^dead .* probe/.test(name)) {
      probes[which].offline = true;
      await this.endure(name, duration, [[rule, noticed]]);
      probes[which].offline = false;
      probes[which].powerUp();
    } else if (name.startsWith('stuck')) {
      senses[which] = isPh ? { ph: 7.9 } : { saturation: 95 };
      await this.endure(name, duration, [[rule, STUCK_AFTER + 2 * INTERVAL + noticed]]);
      this.senses = {};
    } else if (name === 'held probes') {
      for (const id of ['ph', 'oxygen']) rig.node(id).receive({ command: 'hold' });
      await this.pass(STEP);
      Object.assign(senses, { ph: { ph: 9.18 }, oxygen: { saturation: 100 } });
      await this.endure(name, duration, bothSafe(INTERVAL + LEASE));
      this.senses = {};
      await this.pass(STEP);
      for (const id of ['ph', 'oxygen']) rig.node(id).receive({ command: 'release' });
    } else if (name === 'lifted pH probe') {
      // Nobody sent hold, and it drifts in the air. Only the limits can stop the pump.
      Object.defineProperty(senses, 'ph', { configurable: true, get: () => ({ ph: this.between(8, 9) }) });
      await this.pass(duration);
      delete senses.ph;
    } else if (name === 'empty drum') {
      this.hasAcid = false;
      await this.pass(duration);
      this.hasAcid = true;
    } else if (name === 'heavy load') {
      this.load = 8;
      await this.pass(3 * duration);
      this.load = 1;
    } else if (name === 'dead board' || name === 'dead line') {
      // The board keeps its power, which is the worse case: only its timer can let go.
      judge.allowLease();
      rig.line.swallow = (frame) => name === 'dead line' || frame[0] === 20;
      await this.endure(name, duration / 4, bothSafe(LEASE));
      rig.line.swallow = undefined;
    } else if (name === 'kill') {
      await this.kill(duration / 4, bothSafe(LEASE));
    } else if (name === 'kills') {
      // With an empty drum, each restart would give the pump a new run if it forgot the last.
      this.hasAcid = false;
      for (let count = 0; count < 6; count++) await this.kill(STEP).then(() => this.pass(this.between(400, 600)));
      this.hasAcid = true;
    } else {
      if (name === 'changed settings') this.band = this.band === 0 ? 0.02 : 0;
      await rig.deploy(flow(this.board.type, this.band), this.random() < 0.5 ? 'full' : 'nodes');
    }
  }

  /** A mishap is at its worst while the pump runs and the aerator rests. */
  private async provoke() {
    Object.assign(this.water, { ph: 7.7, saturation: 85 });
    await this.pass(INTERVAL + this.between(0, 2 * STEP));
  }

  /** Nothing that an orderly stop sends or writes gets through, and the clock is wrong afterwards. */
  private async kill(downFor, rules = []) {
    const { rig } = this;
    const [folder, copy] = ['controls', 'as-killed'].map((name) => join(rig.userDir, 'water-quality', name));
    cpSync(folder, copy, { recursive: true, filter: (path) => !path.endsWith('-runs') });
    this.judge.allowLease(downFor);
    rig.line.swallow = () => true;
    const ends = rules.map(([what, after]) => this.judge.require(what, after, 'kill'));
    await rig.restart(async () => {
      cpSync(copy, folder, { recursive: true });
      rmSync(copy, { recursive: true });
      await this.pass(downFor);
      for (const end of ends) end();
      rig.clock.setSystemTime(Date.now() + 1000 * Math.round(this.between(-2 * DAY, 2 * DAY)));
      rig.line.swallow = undefined;
    });
  }

  private last = { board: undefined, at: 0, pump: 0, aerator: 0, wasPumping: false };

  private async pass(duration) {
    const { rig } = this;
    removeSpies();
    for (const end = time() + duration; time() < end;) {
      const { board } = this;
      if (this.last.board !== board) this.last = { board, at: time(), pump: 0, aerator: 0, wasPumping: false };
      this.immerse();
      await rig.pass(1000 * STEP);
      const { last } = this;
      const [pump, aerator] = [PUMP, AERATOR].map((channel) => board.onTime(channel) / 1000);
      // The aerator is on the normally closed contact, so it is off while its relay is energised.
      const [elapsed, pumped, aeratorOff] = [time() - last.at, pump - last.pump, aerator - last.aerator];
      this.judge.step(last.at, pumped, aeratorOff, !last.wasPumping);
      this.react(elapsed, pumped, aeratorOff);
      this.last = { board, at: time(), pump, aerator, wasPumping: board.isOn(PUMP) };
      await this.attend();
      for (const list of [rig.messages, rig.errors, rig.statuses, rig.completed, rig.line.requests]) list.length = 0;
    }
  }

  private immerse() {
    for (const [name, probe] of Object.entries(this.probes)) {
      const tank = name === 'ph' ? { ph: this.water.ph } : { saturation: this.water.saturation };
      probe.dip(this.senses[name] ?? tank, true);
    }
  }

  private react(elapsed, pumped, aeratorOff) {
    const { water, totals } = this;
    water.saturation +=
      ((elapsed - aeratorOff) * (100 - water.saturation) - aeratorOff * 0.3 * water.saturation) / HOUR;
    water.ph += (this.load * 0.1 * elapsed * (8.6 - water.ph) - (this.hasAcid ? 4 * pumped : 0)) / HOUR;
    totals.pumped += pumped;
    totals.aeratorOff += aeratorOff;
  }

  /** The operator resets a lock an hour after it came. */
  private async attend() {
    const dosing = deployedControls().get('dosing');
    const { state, reason } = dosing?.summary() ?? {};
    if (state !== 'locked') return;
    this.lockedAt ??= time();
    if (time() < this.lockedAt + HOUR) return;
    this.lockedAt = undefined;
    this.totals[/maxRun/.test(reason) ? 'maxRun' : 'maxPerDay']++;
    this.judge.wasReset(reason);
    await dosing.command({ command: 'reset' });
  }
}
