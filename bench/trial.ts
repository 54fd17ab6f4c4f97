import { fork } from 'node:child_process';
import { once } from 'node:events';
import * as hostTrials from './host-trials';
import * as lineTrials from './line-trials';

const TRIALS = { ...hostTrials, ...lineTrials };
const LONGEST_TRIAL = 20 * 60_000;

type Trials = typeof TRIALS;

/** Runs a trial in a new process. */
export async function runTrial<Name extends keyof Trials>(
  name: Name,
  ...args: Parameters<Trials[Name]>
): Promise<Awaited<ReturnType<Trials[Name]>>> {
  const execArgv = [...process.execArgv, '--expose-gc', ...(process.env.PROFILE ? ['--cpu-prof'] : [])];
  const child = fork(__filename, [name, JSON.stringify(args)], { execArgv, timeout: LONGEST_TRIAL });
  let result: unknown;
  child.once('message', (message) => (result = message));
  await once(child, 'close');
  if (result === undefined) throw new Error(`The trial ${name} failed.`);
  return result as Awaited<ReturnType<Trials[Name]>>;
}

if (require.main === module) {
  const trial = TRIALS[process.argv[2] as keyof Trials] as (...args: unknown[]) => Promise<object>;
  void trial(...(JSON.parse(process.argv[3]) as unknown[])).then((result) =>
    process.send?.(result, () => process.exit()),
  );
}
