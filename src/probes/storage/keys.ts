import { quote } from '../../common/errors';
import type { Key, RosterEntry } from './formats';

/** What tells one probe from another. */
export type Identity = Pick<RosterEntry, 'device' | 'simulated' | 'bus' | 'line' | 'address' | 'label' | 'serial'>;

const NAMED_BY = ['serial', 'label', 'bus'];

/** The key of a probe that has no files yet: by its serial number, else its label, else its bus and address. */
export function keyFor({ device, simulated, bus = '', address, label, serial }: Identity): Key {
  const name =
    serial !== undefined ? ['serial', serial] : label !== undefined ? ['label', label] : ['bus', bus, String(address)];
  // What was done to a simulated probe must never reach a real one.
  return [...(simulated ? ['simulated', bus] : []), ...device, ...name];
}

/** Marks belong to an address. Simulated probes have none, for they begin afresh with their bus. */
export function marksKeyFor({ device, simulated, bus, address }: Identity): Key | undefined {
  return simulated || bus === undefined || address === undefined ? undefined : keyFor({ device, bus, address });
}

export function identityIn(key: Key): Identity | undefined {
  const simulated = key[0] === 'simulated';
  const parts = simulated ? key.slice(2) : key;
  const at = parts.findIndex((part) => NAMED_BY.includes(part));
  if (at < 1) return undefined;
  const [namedBy, name, address] = parts.slice(at);
  const named = namedBy === 'bus' ? { bus: name, address: Number(address) } : { [namedBy]: name };
  return { device: parts.slice(0, at), ...(simulated && { simulated, bus: key[1] }), ...named };
}

export function sameKey(a: Key | undefined, b: Key | undefined): boolean {
  if (a === undefined || a.length !== b?.length) return false;
  // Keys mostly differ at their end.
  for (let index = a.length - 1; index >= 0; index--) if (a[index] !== b[index]) return false;
  return true;
}

export function sameDevice(a: Identity, b: Identity): boolean {
  return sameKey(a.device, b.device) && Boolean(a.simulated) === Boolean(b.simulated);
}

export function sameType(a: Identity, b: Identity): boolean {
  return a.device[0] === b.device[0] && Boolean(a.simulated) === Boolean(b.simulated);
}

export function sameLine(a: Identity, b: Identity): boolean {
  return a.line !== undefined && a.line.toLowerCase() === b.line?.toLowerCase();
}

export function samePlace(a: Identity, b: Identity): boolean {
  return a.address === b.address && (a.bus === b.bus || sameLine(a, b));
}

/** A probe as it was seen, in words. */
export function describeProbe({ address, line, bus, label, serial }: Identity): string {
  const name = label ?? serial;
  const where = line ?? (bus === undefined ? undefined : `the bus with id ${quote(bus)}`);
  const place = [address !== undefined && `address ${address}`, where && `on ${where}`].filter(Boolean).join(' ');
  return name === undefined ? place : `probe ${quote(name)}${place && ` at ${place}`}`;
}
