import type { SimulatedProbe } from '../src/probes/simulator/probe';
import { writeRegisters } from '../src/line/modbus/requests';
import { createProbe } from '../src/probes/simulator/simulator';
import { type Kind, MAIN_VALUE, TEMPERATURE, valueAt } from './wire';

/** Probes at addresses from 1, each in its own water. They keep their noise, or they would count as stuck. */
export function createProbes(kinds: Kind[], areCalibrated = false): SimulatedProbe[] {
  return kinds.map((kind, index) => {
    const probe = createProbe(kind, index + 1);
    if (areCalibrated && kind === 'conductivity') calibrate(probe);
    probe.dip({ temperature: TEMPERATURE, [MAIN_VALUE[kind]]: valueAt(index + 1) }, true);
    return probe;
  });
}

/** Gives the probe an error, and the K and B that undo it. */
function calibrate(probe: SimulatedProbe): void {
  const [k, b] = [1.25, 0.0625];
  const data = Buffer.alloc(8);
  [k, b].forEach((value, index) => data.writeFloatLE(value, 4 * index));
  probe.answer(16, 0x1100, 4, writeRegisters(probe.address, 0x1100, data).pdu);
  [probe.gain, probe.offset] = [1 / k, -b / k];
}
