import assert from 'node:assert/strict';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { probeIn } from './fake-line';

const RAW = 40;
/** Above what a probe reads without its correction, and below what it reads with any. */
const LIMIT = 44;

/** The same numbers for the same seed. */
export function seeded(seed) {
  let state = Math.imul(seed, 2654435761) >>> 0;
  return (count) => (((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * count) | 0;
}

/**
 * Three turbidity probes, what is true of them, and what people and disks do to their station. The water is always
 * above the alarms' limit. A probe that has lost its correction, or that is held in the air, reads below it.
 * `host` runs Node-RED: `command(id, payload)`, `read(id)`, `deploy(flow, type)` and `restart(flow, between)`.
 */
export class StationModel {
  readonly log = [];
  readonly counts = { good: 0, flagged: 0, refused: 0 };
  readonly tanks;
  private count = 20;
  private busId = 'b0';
  /** Puts right the one fault that the disk has at a time. */
  private repair;

  constructor(
    private readonly random,
    private readonly bus,
    private readonly folder,
    hasSerials,
  ) {
    this.tanks = [0, 1, 2].map((index) => ({
      ...{ index, id: `n${index}`, k: 1, probeId: undefined, isHeld: false },
      probe: Object.assign(probeIn(hasSerials ? 'aqualabo-ntu' : 'jumo-turbidity', index + 1, { turbidity: RAW }), {
        ...(hasSerials && { averaging: 1 }),
      }),
    }));
  }

  get probes() {
    return this.tanks.map(({ probe }) => probe);
  }

  flow() {
    return [
      { ...this.bus, id: this.busId, type: 'wq-bus' },
      ...this.tanks.flatMap(({ id, index, probe: { address }, probeId }) => [
        {
          ...{ id, type: 'wq-jumo-turbidity', bus: this.busId, address, probeId, interval: 0, warmup: 0 },
          wires: [[`${id}-1`, `alarm${index}`], [`${id}-2`]],
        },
        { id: `alarm${index}`, type: 'wq-alarm', quantity: 'turbidity', high: LIMIT, repeat: 0 },
      ]),
    ];
  }

  /** Every alarm is on afterwards, and nothing justifies its going off. */
  async commission(host) {
    for (const tank of this.tanks) await this.calibrate(host, tank);
    await this.check(host);
    assert.equal(this.counts.good, 3);
    this.backUp();
  }

  async step(host) {
    const tank = this.tanks[this.random(3)];
    const next = this.tanks[(tank.index + 1) % 3];
    const deploy = () => host.deploy(this.flow(), this.random(2) ? 'full' : 'nodes');
    const edit = (change) => async () => (change(), this.random(4) ? deploy() : host.restart(this.flow()));
    const spoil = (fault) => () => host.restart(this.flow(), () => (this.repair?.(), (this.repair = fault())));
    const steps = {
      calibrate: () => this.calibrate(host, tank),
      'calibrate all': async () => {
        for (const each of this.tanks) await this.calibrate(host, each);
      },
      hold: async () => {
        const { payload } = await host.command(tank.id, { command: 'hold' });
        if (payload?.stored) this.lift(tank, true);
      },
      release: async () => {
        this.lift(tank, false);
        await host.command(tank.id, { command: 'release' });
      },
      'release all': async () => {
        for (const each of this.tanks) this.lift(each, false);
        for (const { id } of this.tanks) await host.command(id, { command: 'release' });
      },
      deploy,
      import: edit(() => {
        this.busId = `b${++this.count}`;
        for (const each of this.tanks) each.id = `n${++this.count}`;
      }),
      move: edit(() => (tank.probe.address = this.freeAddress())),
      exchange: edit(() => ([tank.probe.address, next.probe.address] = [next.probe.address, tank.probe.address])),
      'swap nodes': edit(() => ([tank.id, next.id] = [next.id, tank.id])),
      label: edit(() => (tank.probeId = tank.probeId ? undefined : `T${tank.index}`)),
      remake: edit(() => (tank.id = `n${++this.count}`)),
      mistype: async () => {
        const flow = this.flow();
        Object.assign(
          flow.find(({ id }) => id === tank.id),
          { address: this.freeAddress() },
        );
        await host.deploy(flow, 'nodes');
        await deploy();
      },
      'back up': () => this.repair || this.backUp(),
      restart: spoil(() => undefined),
      garbage: spoil(() => this.spoilFile((file) => writeFileSync(file, 'garbage'))),
      'lose a file': spoil(() => this.spoilFile(rmSync)),
      ...(this.bus.storageDir && {
        unmount: spoil(() => this.replaceFolder(() => mkdirSync(this.folder))),
        'older copy': spoil(() =>
          this.replaceFolder(() => cpSync(`${this.folder}.backup`, this.folder, { recursive: true })),
        ),
      }),
    };
    const names = Object.keys(steps);
    const name = names[this.random(names.length)];
    this.log.push(`${name} ${tank.index}`);
    await steps[name]();
    await this.check(host);
  }

  /** The flags are no dead end: with the disk repaired, a release and a calibration give good readings again. */
  async recover(host) {
    await host.restart(this.flow(), () => this.repair?.());
    for (const tank of this.tanks) {
      this.lift(tank, false);
      await this.calibrate(host, tank);
    }
    for (const { id } of this.tanks) await host.command(id, { command: 'release' });
    const before = this.counts.good;
    await this.check(host);
    assert.equal(this.counts.good - before, 3, `not good in the end, after ${this.log.join(', ')}`);
  }

  /** `messages` are all that the alarms have sent since they went on. */
  checkAlarms(messages) {
    const wrong = messages.filter(({ payload }) => payload === false);
    assert.deepEqual(wrong, [], `an alarm sent false after ${this.log.join(', ')}`);
  }

  private async check(host) {
    for (const { id, index, k, isHeld } of this.tanks) {
      const { error, quality, payload } = await host.read(id);
      const story = `probe ${index} after ${this.log.join(', ')}`;
      if (error) assert.match(error.message, /^STORAGE/, story);
      this.counts[error ? 'refused' : quality === 'good' ? 'good' : 'flagged']++;
      if (quality !== 'good') continue;
      assert.ok(!isHeld, `good in the air: ${story}`);
      assert.ok(Math.abs(payload.turbidity - k * RAW) < 0.01, `${payload.turbidity} for ${k * RAW}: ${story}`);
    }
  }

  private async calibrate(host, tank) {
    const k = 1.125 + (++this.count % 200) / 512;
    const { error } = await host.command(tank.id, { command: 'setCalibration', k });
    if (error) assert.match(error.message, /^STORAGE/, this.log.join(', '));
    else tank.k = k;
  }

  private lift(tank, isHeld) {
    tank.isHeld = isHeld;
    tank.probe.dip({ turbidity: isHeld ? 1 : RAW }, true);
  }

  private freeAddress() {
    const free = [1, 2, 3, 4, 5, 6].filter((address) => !this.probes.some((probe) => probe.address === address));
    return free[this.random(free.length)];
  }

  private backUp() {
    rmSync(`${this.folder}.backup`, { recursive: true, force: true });
    cpSync(this.folder, `${this.folder}.backup`, { recursive: true });
  }

  /** The repair puts back a file that is still garbage. */
  private spoilFile(spoil) {
    const folder = join(this.folder, ['marks', 'corrections', 'roster', 'alarms'][this.random(4)]);
    const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.json')) : [];
    if (names.length === 0) return undefined;
    const file = join(folder, names[this.random(names.length)]);
    const whole = readFileSync(file);
    this.log.push(`(${file.slice(this.folder.length)})`);
    spoil(file);
    return () => existsSync(file) && readFileSync(file, 'utf8') === 'garbage' && writeFileSync(file, whole);
  }

  private replaceFolder(make) {
    renameSync(this.folder, `${this.folder}.away`);
    make();
    return () => {
      rmSync(this.folder, { recursive: true });
      renameSync(`${this.folder}.away`, this.folder);
    };
  }
}
