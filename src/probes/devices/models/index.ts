import { boquPh } from './boqu-ph';
import { dfrobotOrp } from './dfrobot-orp';
import { renkeOxygen } from './renke-oxygen';
import { renkePh } from './renke-ph';
import { seeedConductivity } from './seeed-conductivity';
import { seeedOxygen } from './seeed-oxygen';
import { hachLdo } from './hach-ldo';
import { keller30 } from './keller-30';
import { qdy30aLevel } from './qdy30a-level';
import { supmeaDo7013 } from './supmea-do7013';
import { ysiOdo, ysiOdoCt } from './ysi-odo';
import type { ProfileModel } from './model';

/** The probes with plain registers. docs/adding-a-probe.md explains how to add one. */
export const PROFILE_MODELS: readonly ProfileModel[] = [
  renkeOxygen,
  dfrobotOrp,
  renkePh,
  seeedConductivity,
  seeedOxygen,
  boquPh,
  ysiOdo,
  ysiOdoCt,
  hachLdo,
  supmeaDo7013,
  keller30,
  qdy30aLevel,
];
