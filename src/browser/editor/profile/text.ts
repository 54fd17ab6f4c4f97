import { sayFor } from '../text';

export function sayOfProfile(key: string, values?: object): string {
  return sayFor('wq-probe', `profile.${key}`, values);
}
