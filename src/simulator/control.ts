import { quote } from '../support/errors';
import { ADDRESS, Fields, isRecord } from '../support/fields';
import { significant } from '../support/numbers';
import { oxygenSolubility, STANDARD_PRESSURE } from '../water/oxygen';
import type { SimulatedProbe } from './probe';
import type { Simulator } from './simulator';
import type { Water } from './water';

const MAY_BE_NEGATIVE = ['temperature', 'orp'];

/** The `simulate` command: moves, detunes or unplugs a probe, and returns its state. */
export function simulate(simulator: Simulator, args: Fields): Record<string, unknown> {
  const address = args.number('address', ADDRESS) ?? args.missing('address');
  const probe = simulator.probeAt(address) ?? args.refuse(`there is no simulated probe at address ${address}.`);
  const water = readWater(probe, args);
  const offline = args.boolean('offline') ?? probe.offline;
  const gain = args.number('gain', { min: 0.01, max: 100 }) ?? probe.gain;
  const offset = args.number('offset') ?? probe.offset;

  if (water === 'tank') probe.immersion.move();
  else if (water) probe.dip(water);
  if (probe.offline && !offline) probe.powerUp();
  Object.assign(probe, { offline, gain, offset });

  const truths = Object.entries(probe.water()).map(([name, value]) => [name, significant(value)] as const);
  const { type, immersion } = probe;
  return { address, type, offline, gain, offset, inTank: immersion.isInTank, water: Object.fromEntries(truths) };
}

function readWater(probe: SimulatedProbe, args: Fields): Water | 'tank' | undefined {
  const given = args.raw('water');
  if (!isRecord(given)) return args.choice('water', ['tank'] as const);
  const present = probe.water();
  const names = [...Object.keys(present), ...('saturation' in present ? ['oxygen'] : [])];
  const fields = new Fields(given, 'BAD_INPUT');
  const water: Water = {};
  for (const name of Object.keys(given)) {
    if (!names.includes(name)) args.refuse(`this probe's water has ${names.join(', ')}; not ${quote(name)}.`);
    const value = fields.number(name, { min: MAY_BE_NEGATIVE.includes(name) ? -1e4 : 0, max: 1e9 });
    if (value !== undefined) water[name] = value;
  }
  const { oxygen, ...rest } = water;
  if (oxygen === undefined) return rest;
  const solubility = oxygenSolubility(rest.temperature ?? present.temperature, STANDARD_PRESSURE, 0);
  return { ...rest, saturation: (100 * oxygen) / solubility };
}
