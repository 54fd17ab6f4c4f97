import { PROFILE_MODELS } from '../models';
import type { Preset } from '../models/model';

/** A model's profile is a starting point too, for a probe that is similar or needs other limits. */
export const PRESETS: readonly Preset[] = PROFILE_MODELS;
