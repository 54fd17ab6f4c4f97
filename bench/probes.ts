import type { SimulatedProbe } from '../src/simulator/probe';
import { createProbe } from '../src/simulator/simulator';
import { type Kind, MAIN_VALUE, valueAt } from './wire';

/** Probes at addresses from 1, without noise, each in its own water. */
export function createProbes(kinds: Kind[]): SimulatedProbe[] {
  return kinds.map((kind, index) => {
    const probe = createProbe(kind, index + 1);
    probe.isNoisy = false;
    probe.dip({ temperature: 20, [MAIN_VALUE[kind]]: valueAt(index + 1) }, true);
    return probe;
  });
}
