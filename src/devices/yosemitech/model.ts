import type { Device } from '../device';
import { identifyAt, SERIAL_NUMBER, SONDE_SERIAL_NUMBER } from './identity';
import { versionsIfGiven, yosemitech } from './protocol';

/** What the Yosemitech models of `wq-probe` have in common. */
export const yosemitechModel = {
  ...yosemitech,
  type: 'probe',
  identify: identifyAt(SERIAL_NUMBER, SONDE_SERIAL_NUMBER),
  info: versionsIfGiven,
} satisfies Partial<Device>;
