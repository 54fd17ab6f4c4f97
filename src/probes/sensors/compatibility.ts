import type { Device } from '../devices/device';
import { quote, WqError } from '../../common/errors';
import type { Probe } from './probe';
import type { SensorSettings } from './settings';

function nameOf({ model, type }: Device): string {
  return model ?? type;
}

function labelOf({ probeId }: SensorSettings): string {
  return probeId === undefined ? 'no probeId' : `probeId ${quote(probeId)}`;
}

/** What is wrong with two nodes on one line, if anything. */
function contradiction(device: Device, own: SensorSettings, probe: Probe, other: SensorSettings): string | undefined {
  const { address } = own;
  const isSamePlace = probe.address === address;
  if (probe.device !== device) {
    // A serial number shows which of the two is wrong, and the other may carry on.
    const canTell = device.hasSerialNumber || probe.device.hasSerialNumber;
    if (!isSamePlace || canTell) return undefined;
    return `reads address ${address} as ${nameOf(probe.device)}, so it cannot be ${nameOf(device)}`;
  }
  // The label chooses the correction, which one node must not change for the other.
  const isSameLabel = own.probeId === other.probeId;
  if (!device.hasSerialNumber && (isSamePlace ? !isSameLabel : isSameLabel && own.probeId !== undefined)) {
    return `has ${labelOf(other)} at address ${probe.address}, and this one ${labelOf(own)} at ${address}`;
  }
  for (const [name, value] of Object.entries((isSamePlace && own.driver.written) || {})) {
    const theirs = other.driver.written?.[name] ?? value;
    if (theirs !== value) return `sets ${name} of this probe to ${theirs}, and this one to ${value}`;
  }
  return undefined;
}

/** Refuses a node that contradicts one which already reads `probe`. */
export function requireCompatible(device: Device, settings: SensorSettings, probe: Probe): void {
  for (const { settings: other } of probe.users) {
    const problem = contradiction(device, settings, probe, other);
    if (problem) throw new WqError('BAD_CONFIG', `another node ${problem}. Correct this node, or ${other.mention}.`);
  }
}
