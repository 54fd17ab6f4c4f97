import { now } from '../../common/time';
import { SimulatedBoard } from '../../probes/simulator/relay-board';
import type { Simulator } from '../../probes/simulator/simulator';
import { ControlledTank } from '../../probes/simulator/tank';
import type { RelaySettings } from './settings';

/** Puts a board on a simulated line, and its load into a probe's water. Returns the way to take them away. */
export function simulateRelay(simulator: Simulator, settings: RelaySettings): () => void {
  const { model, address, channel, invert, simulatedLoad, simulatedProbe } = settings;
  const [board, release] = simulator.provideDevice(model, address, () => new SimulatedBoard(model, address));
  if (!(board instanceof SimulatedBoard) || simulatedLoad === 'none' || simulatedProbe === undefined) return release;
  const runTime = (): number => (invert ? now() - board.onTime(channel) : board.onTime(channel));
  const removeLoad = simulator.influence(simulatedProbe, new ControlledTank(simulatedLoad, runTime));
  return () => {
    removeLoad();
    release();
  };
}
