/** Each piece of work, with its target. */
import type { Assignment } from './contenders/contender';
import type { ContenderName, LineTrial, Throughput } from './line-trials';
import { loadTime } from './load-time';
import { type Heard, openPacedLine } from './paced-line';
import type { Row } from './row';
import { historyRows } from './history';
import { plcRows } from './plc';
import { relayDelay } from './relay';
import { stationRows } from './stations';
import { runTrial } from './trial';
import { bestRound, type Kind, SILENCE } from './wire';

interface Setup extends Pick<Assignment, 'kinds' | 'pace'> {
  lines?: number;
  deadAddress?: number;
}

const ALL: ContenderName[] = ['ours', 'modbus-serial', 'node-red-contrib-modbus'];
const YOSEMITECH: Kind[] = ['conductivity', 'oxygen', 'ph'];
const STATION: Kind[] = [...YOSEMITECH, 'jumo-oxygen', 'jumo-oxygen', 'jumo-turbidity', 'jumo-turbidity'];
const MIXED = Array.from({ length: 32 }, (_, index) => YOSEMITECH[index % 3]);

const USABLE_SHARE = 0.8;

const conductivityProbes = (count: number): Kind[] => Array<Kind>(count).fill('conductivity');
const percent = (share: number): string => `${(100 * share).toFixed(1)} %`;
const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

export class Works {
  /** For each contender: its requests, and those that came before the silence was over. */
  readonly silence = new Map(ALL.map((name) => [name, { requests: 0, early: 0 }]));

  private fullLine?: Promise<Throughput[]>;

  constructor(private readonly modules: string) {}

  async single(): Promise<Row> {
    const setup: Setup = { kinds: conductivityProbes(1), pace: 'saturated' };
    const runs: number[][] = [];
    // They take turns, so that a slow spell of the machine does not fall on one of them.
    for (let run = 0; run < 3; run++) {
      runs.push(await this.each(setup, async (trial) => (await runTrial('throughput', trial, 2000, 5000)).share));
    }
    const shares = ALL.map((_, index) => median(runs.map((run) => run[index])));
    return {
      work: 'One conductivity probe, back to back',
      target: '95 % of the limit, and no slower than the others',
      figures: shares.map(percent),
      isMet: shares[0] >= Math.max(0.95, ...shares),
    };
  }

  async full(): Promise<Row> {
    const results = await this.onFullLine();
    return {
      work: '32 Yosemitech probes',
      target: '95 % of the limit; none more than 1 reading behind',
      figures: results.map(({ share, spread }) => `${percent(share)}; ${spread} behind`),
      isMet: results[0].share >= 0.95 && results[0].spread <= 1,
    };
  }

  async cost(): Promise<Row> {
    const costs = (await this.onFullLine()).map(({ cost }) => cost);
    const [ours, , contrib] = costs;
    return {
      work: 'Processor time for a reading',
      target: "at most half of node-red-contrib-modbus's; the aim is modbus-serial's",
      figures: costs.map((cost) => `${cost.toFixed(2)} ms`),
      isMet: ours <= contrib / 2,
    };
  }

  async capacity(): Promise<Row> {
    const probes = 200;
    const { missed, load } = await runTrial('lineLoad', probes, 10);
    const fit = Math.floor((probes * USABLE_SHARE) / load);
    return {
      work: 'Conductivity probes that fit on a line at 10 s',
      target: `${probes}, with a fifth of the line to spare`,
      figures: [`${fit}; ${probes} take ${percent(load)}, ${missed} readings missed`],
      isMet: fit >= probes && missed <= 0,
    };
  }

  station(): Promise<Row> {
    return this.stationAfter(1000, 7, 0.9, 'A station of 7, each read once');
  }

  rested(): Promise<Row> {
    return this.stationAfter(6000, 5, 0.95, 'The same after a rest of 6 s');
  }

  async dead(): Promise<Row> {
    const setup: Setup = { kinds: conductivityProbes(8), pace: 'saturated' };
    const healthy = await this.each(setup, (trial) => runTrial('throughput', trial, 2000, 4000));
    // Ours tries a dead probe every 15 s from about the 20th second, so this window holds one attempt.
    const hurt = await this.each({ ...setup, deadAddress: 4 }, (trial) =>
      trial.contender === 'ours'
        ? runTrial('throughput', trial, 22_000, 15_350)
        : runTrial('throughput', trial, 2000, 7000),
    );
    const kept = hurt.map(({ share }, index) => share / healthy[index].share);
    return {
      work: '8 probes, one dead',
      target: "95 % of the healthy line's rate",
      figures: kept.map(percent),
      isMet: kept[0] >= 0.95,
    };
  }

  async command(): Promise<Row> {
    const { result: given, heard } = await this.onLines('ours', { kinds: MIXED, pace: 'saturated' }, (trial) =>
      runTrial('commands', trial, 40),
    );
    const waits = given.map(({ address, at }) => {
      const head = `${address.toString(16).padStart(2, '0')}030900`;
      const before = heard.filter((request) => request.at > at).findIndex((request) => request.head === head);
      // The exchange that was under way counts too.
      return before < 0 ? Infinity : before + 1;
    });
    const worst = Math.max(...waits);
    return {
      work: 'A command on a saturated line',
      target: 'starts within 2 exchanges',
      figures: [`${worst} at most, of ${waits.length} commands`],
      isMet: worst <= 2,
    };
  }

  async site(): Promise<Row> {
    const setup = { kinds: conductivityProbes(32), pace: 2, lines: 8 };
    const { missed, cpu, delay99 } = (await this.onLines('ours', setup, (trial) => runTrial('footprint', trial, 2, 15)))
      .result;
    return {
      work: '8 lines of 32 probes, every 2 s',
      target: 'none missed; loop delay under 10 ms',
      figures: [`${missed} missed; ${percent(cpu)} of a core; ${delay99.toFixed(1)} ms`],
      // The share of a core depends on the machine, so it is only reported.
      isMet: missed === 0 && delay99 < 10,
    };
  }

  async scale(): Promise<Row> {
    const [few, many] = [await runTrial('costPerNode', 8), await runTrial('costPerNode', 80)];
    const [time, memory] = [many.time / few.time, many.memory / few.memory];
    return {
      work: '2560 nodes against 256, simulated',
      target: 'time and memory for each node at most 1.5 times',
      figures: [`${time.toFixed(2)} and ${memory.toFixed(2)} times`],
      isMet: time <= 1.5 && memory <= 1.5,
    };
  }

  async soak(): Promise<Row> {
    const { wrong, faults, growth } = await runTrial('soak', 1_000_000);
    return {
      work: `A million readings, ${faults} faults`,
      target: 'no wrong value; heap grows under 2 MB',
      figures: [`${wrong} wrong; ${(growth / 1e6).toFixed(2)} MB`],
      isMet: wrong === 0 && growth < 2e6,
    };
  }

  load(): Promise<Row> {
    const loads = Array.from({ length: 7 }, loadTime);
    const [ms, hasSerialport] = [median(loads.map((each) => each.ms)), loads.some((each) => each.hasSerialport)];
    return Promise.resolve({
      work: 'Loading the package',
      target: 'under 100 ms, without serialport',
      figures: [`${ms.toFixed(0)} ms, ${hasSerialport ? 'with' : 'without'}`],
      isMet: ms < 100 && !hasSerialport,
    });
  }

  stations(): Promise<Row[]> {
    return stationRows();
  }

  history(): Promise<Row[]> {
    return historyRows();
  }

  relay(): Promise<Row[]> {
    return relayDelay();
  }

  plc(): Promise<Row[]> {
    return plcRows();
  }

  /** One run for two rows. */
  private onFullLine(): Promise<Throughput[]> {
    return (this.fullLine ??= this.each({ kinds: MIXED, pace: 'saturated' }, (trial) =>
      runTrial('throughput', trial, 8000, 30_000),
    ));
  }

  private async stationAfter(rest: number, count: number, target: number, work: string): Promise<Row> {
    const best = bestRound(STATION);
    const times = (
      await this.each({ kinds: STATION, pace: 'on demand' }, (trial) =>
        // The alternatives' rounds are all alike.
        runTrial('rounds', trial, trial.contender === 'ours' ? count : 1, rest),
      )
    ).map(median);
    return {
      work,
      target: `${100 * target} % of the best schedule (${best.toFixed(0)} ms)`,
      figures: times.map((time) => `${percent(best / time)} (${time.toFixed(0)} ms)`),
      isMet: best / times[0] >= target,
    };
  }

  private async each<T>(setup: Setup, run: (trial: LineTrial) => Promise<T>): Promise<T[]> {
    const results: T[] = [];
    for (const contender of ALL) results.push((await this.onLines(contender, setup, run)).result);
    return results;
  }

  private async onLines<T>(
    contender: ContenderName,
    { kinds, pace, lines = 1, deadAddress }: Setup,
    run: (trial: LineTrial) => Promise<T>,
  ): Promise<{ result: T; heard: Heard[] }> {
    const opened = await Promise.all(Array.from({ length: lines }, () => openPacedLine(kinds, deadAddress)));
    let result: T;
    try {
      result = await run({ contender, kinds, pace, paths: opened.map(({ path }) => path), modules: this.modules });
    } finally {
      await Promise.all(opened.map((line) => line.close()));
    }
    const heard = opened.flatMap((line) => line.heard);
    const { requests = 0, early = 0 } = this.silence.get(contender) ?? {};
    const tooSoon = heard.filter(({ silence }) => silence < SILENCE).length;
    this.silence.set(contender, { requests: requests + heard.length, early: early + tooSoon });
    return { result, heard };
  }
}
