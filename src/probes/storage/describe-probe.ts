import { quote } from '../../common/errors';
import type { Identity } from './keys';

/** A probe as it was seen, in words. */
export function describeProbe({ address, line, bus, label, serial }: Identity): string {
  const name = label ?? serial;
  const where = line ?? (bus === undefined ? undefined : `the bus with id ${quote(bus)}`);
  const place = [address !== undefined && `address ${address}`, where && `on ${where}`].filter(Boolean).join(' ');
  return name === undefined ? place : `probe ${quote(name)}${place && ` at ${place}`}`;
}
