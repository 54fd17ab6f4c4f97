import type { Device } from '../device';
import { identifyAt, SERIAL_NUMBER } from './identity';
import { versionsIfGiven, yosemitech } from './protocol';

/** What the Yosemitech models of `wq-probe` have in common. */
export const yosemitechModel = {
  ...yosemitech,
  type: 'probe',
  identify: identifyAt(SERIAL_NUMBER, 'at once'),
  info: versionsIfGiven,
} satisfies Partial<Device>;
