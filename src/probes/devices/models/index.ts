import { boquPh } from './boqu-ph';
import { dfrobotOrp } from './dfrobot-orp';
import { renkeOxygen } from './renke-oxygen';
import { renkePh } from './renke-ph';
import { seeedConductivity } from './seeed-conductivity';
import { seeedOxygen } from './seeed-oxygen';
import type { ProfileModel } from './model';

/** The probes with plain registers. docs/adding-a-probe.md explains how to add one. */
export const PROFILE_MODELS: readonly ProfileModel[] = [
  renkeOxygen,
  dfrobotOrp,
  renkePh,
  seeedConductivity,
  seeedOxygen,
  boquPh,
];
