import { quote } from '../../common/errors';
import { ADDRESS, Fields, isRecord } from '../../common/fields';
import { significant } from '../../common/numbers';
import { oxygenSolubility, STANDARD_PRESSURE } from '../../common/water/oxygen';
import { CustomProbe } from './custom';
import type { SimulatedProbe } from './probe';
import type { Simulator } from './simulator';
import type { Water } from './water';

/** The `simulate` command: moves, detunes, breaks or unplugs a probe, and returns its state. */
export function simulate(simulator: Simulator, args: Fields): Record<string, unknown> {
  const address = args.number('address', ADDRESS) ?? args.missing('address');
  const probe = simulator.probeAt(address) ?? args.refuse(`there is no simulated probe at address ${address}.`);
  const water = readWater(probe, args);
  const offline = args.boolean('offline') ?? probe.offline;
  const quantity = args.choice('quantity', Object.keys(probe.water()));
  const error = quantity === undefined ? probe : probe.errorOf(quantity);
  const gain = args.number('gain', { min: 0.01, max: 100 }) ?? error.gain;
  const offset = args.number('offset') ?? error.offset;
  const fault = args.boolean('fault') ?? probe.hasFault;
  if (fault && probe.hasFault === undefined) args.refuse('this probe has no brush and no status word to show a fault.');

  if (water === 'tank') probe.immersion.move();
  else if (water) probe.dip(water);
  if (probe.offline && !offline) probe.powerUp();
  probe.offline = offline;
  if (probe.hasFault !== undefined) probe.hasFault = fault;
  if (args.raw('gain') !== undefined || args.raw('offset') !== undefined) detune(probe, quantity, gain, offset);

  const truths = Object.entries(probe.water()).map(([name, value]) => [name, significant(value)] as const);
  const { type, immersion } = probe;
  const state = { address, type, offline, gain, offset, inTank: immersion.isInTank, water: Object.fromEntries(truths) };
  return probe.hasFault === undefined ? state : { ...state, fault };
}

function detune(probe: SimulatedProbe, quantity: string | undefined, gain: number, offset: number): void {
  if (quantity !== undefined) return void probe.errors.set(quantity, { gain, offset });
  probe.errors.clear();
  Object.assign(probe, { gain, offset });
}

function readWater(probe: SimulatedProbe, args: Fields): Water | 'tank' | undefined {
  const given = args.raw('water');
  if (!isRecord(given)) return args.choice('water', ['tank'] as const);
  const present = probe.water();
  const takesOxygenAsSaturation = 'saturation' in present && !('oxygen' in present) && !(probe instanceof CustomProbe);
  const names = [...Object.keys(present), ...(takesOxygenAsSaturation ? ['oxygen'] : [])];
  const fields = new Fields(given, 'BAD_INPUT');
  const water: Water = {};
  for (const name of Object.keys(given)) {
    if (!names.includes(name)) args.refuse(`this probe's water has ${names.join(', ')}; not ${quote(name)}.`);
    const value = fields.number(name, { min: probe.mayBeNegative(name) ? -1e9 : 0, max: 1e9 });
    if (value !== undefined) water[name] = value;
  }
  const { oxygen, ...rest } = water;
  if (oxygen === undefined || !takesOxygenAsSaturation) return water;
  const solubility = oxygenSolubility(rest.temperature ?? present.temperature, STANDARD_PRESSURE, 0);
  return { ...rest, saturation: (100 * oxygen) / solubility };
}
