import { ProfileError } from '../../../probes/devices/custom/profile-part';
import { readProfile } from '../../../probes/devices/custom/read-profile';

/** Why the runtime would refuse a profile, if it would. */
export function faultIn(profile: unknown): ProfileError | undefined {
  try {
    readProfile(profile);
    return undefined;
  } catch (error) {
    if (error instanceof ProfileError) return error;
    throw error;
  }
}
