import { SimulatedBoard } from '../../src/probes/simulator/relay-board';

export const relay = (model, settings = {}) => ({ id: 'r', type: 'wq-relay', bus: 'bus', model, ...settings });

export const boardAt = (model, address, behaviour = {}) => Object.assign(new SimulatedBoard(model, address), behaviour);

/** Moves the clock in steps of 10 ms, and gives each change of the relay as [milliseconds from now, energised]. */
export async function changesDuring(rig, board, duration, channel = 1) {
  const changes = [];
  let last = board.isOn(channel);
  for (let time = 10; time <= duration; time += 10) {
    await rig.pass(10);
    if (board.isOn(channel) !== last) changes.push([time, (last = !last)]);
  }
  return changes;
}

/** Returns a function that gives the milliseconds for which the relay has been off since. */
export function offTimeOf(board, channel = 1) {
  const offTime = () => performance.now() - board.onTime(channel);
  const before = offTime();
  return () => Math.round(offTime() - before);
}
