/** Trials on paced lines. Each runs in a process of its own, away from the probes and their log. */
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as delay } from 'node:timers/promises';
import type { Assignment, Running } from './contenders/contender';
import { contribModbus } from './contenders/contrib-modbus';
import { modbusSerial } from './contenders/modbus-serial';
import { ours } from './contenders/ours';
import { isNear, lineTime, sharedNow, valueAt } from './wire';

const CONTENDERS = { ours, 'modbus-serial': modbusSerial, 'node-red-contrib-modbus': contribModbus };

export type ContenderName = keyof typeof CONTENDERS;

export interface LineTrial extends Assignment {
  contender: ContenderName;
}

interface Taken {
  address: number;
  at: number;
}

async function begin(trial: LineTrial, onTaken?: () => void): Promise<{ running: Running; taken: Taken[] }> {
  const taken: Taken[] = [];
  const running = await CONTENDERS[trial.contender](trial, (address, value) => {
    if (!isNear(value, valueAt(address))) {
      console.error(`${trial.contender} read ${value} at address ${address}, which holds ${valueAt(address)}.`);
      process.exit(1);
    }
    taken.push({ address, at: sharedNow() });
    onTaken?.();
  });
  return { running, taken };
}

export interface Throughput {
  /** Of the wire's limit, used for readings. */
  share: number;
  /** How many readings any probe ever fell behind another. */
  spread: number;
  /** Milliseconds of the whole process's processor time for each reading. */
  cost: number;
}

export async function throughput(trial: LineTrial, leadIn: number, duration: number): Promise<Throughput> {
  const { taken } = await begin(trial);
  await delay(leadIn);
  const [from, cpuBefore] = [taken.length, process.cpuUsage()];
  await delay(duration);
  const { user, system } = process.cpuUsage(cpuBefore);
  const counted = taken.slice(from);
  const counts = trial.kinds.map(() => 0);
  let [spread, used] = [0, 0];
  for (const { address } of counted) {
    used += lineTime(trial.kinds[address - 1]);
    counts[address - 1]++;
    spread = Math.max(spread, Math.max(...counts) - Math.min(...counts));
  }
  return {
    share: used / (taken[taken.length - 1].at - taken[from - 1].at),
    spread,
    cost: (user + system) / 1000 / counted.length,
  };
}

/** Milliseconds that each round of the whole station took, with a rest before it. */
export async function rounds(trial: LineTrial, count: number, rest: number): Promise<number[]> {
  let heard: (() => void) | undefined;
  const { running, taken } = await begin(trial, () => heard?.());
  const durations: number[] = [];
  // The first round identifies the probes, and is not counted.
  for (let round = 0; round <= count; round++) {
    await delay(rest);
    const [wanted, begunAt] = [taken.length + trial.kinds.length, sharedNow()];
    running.readOnce();
    await new Promise<void>((resolve) => (heard = () => taken.length === wanted && resolve()));
    durations.push(sharedNow() - begunAt);
  }
  return durations.slice(1);
}

/** When each command was given. */
export async function commands(trial: LineTrial, count: number): Promise<Taken[]> {
  const { running } = await begin(trial);
  await delay(6000);
  const given: Taken[] = [];
  for (let index = 0; index < count; index++) {
    const address = 1 + ((7 * index) % trial.kinds.length);
    given.push({ address, at: sharedNow() });
    running.command?.(address);
    await delay(307);
  }
  return given;
}

export async function footprint(
  trial: LineTrial,
  interval: number,
  ticks: number,
): Promise<{ missed: number; cpu: number; delay99: number }> {
  const { taken } = await begin(trial);
  // The windows open and close in the pause between two rounds.
  await delay(1000 * interval * 5.8);
  const resolution = 5;
  const lag = monitorEventLoopDelay({ resolution });
  const from = taken.length;
  lag.enable();
  await delay(1000 * interval * ticks);
  // The monitor takes half a percent of a core itself, so the processor time has a window of its own.
  lag.disable();
  const [cpuBefore, begunAt] = [process.cpuUsage(), sharedNow()];
  await delay(1000 * interval * ticks);
  const { user, system } = process.cpuUsage(cpuBefore);
  return {
    missed: trial.paths.length * trial.kinds.length * 2 * ticks - (taken.length - from),
    cpu: (user + system) / 1000 / (sharedNow() - begunAt),
    // The histogram holds the time between its own ticks.
    delay99: lag.percentile(99) / 1e6 - resolution,
  };
}
