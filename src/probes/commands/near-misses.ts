import { quote } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { fold, isMisspelt } from '../../common/spelling';

// docs/commands.md lists both sets of words.
const OTHER_NAMES: Partial<Record<string, string>> = {
  k: 'kk k1 gain slope',
  b: 'bb b1 offset intercept',
  coefficients: 'coef coeff coefs coeffs',
  reference: 'ref',
  tolerance: 'tol',
  stableFor: 'stable stabletime',
  quantity: 'qty',
  temperature: 'temp',
  count: 'quantity length',
  from: 'start',
  to: 'end too',
};
const ORDINARY_WORDS = 'node none mode core brand baud bank land sand cable init forge preference'.split(' ');

function isNearMiss(key: string, argument: string): boolean {
  if (OTHER_NAMES[argument]?.split(' ').includes(key)) return true;
  const name = fold(argument);
  return isMisspelt(key, name) || key.replace(/(ms|secs?|seconds|minutes|value)$/, '') === name;
}

/** Refuses what would be dropped in silence: a key that nearly names an argument, or two keys for one. */
export function requireKnownKeys(args: Fields, takes: readonly string[]): void {
  for (const argument of takes) args.requireOneSpelling(argument);
  const known = takes.map(fold);
  for (const given of args.names) {
    const key = fold(given);
    if (known.includes(key) || ORDINARY_WORDS.includes(key) || /^[_$]/.test(given)) continue;
    const meant = takes.filter((argument) => isNearMiss(key, argument) && args.raw(argument) === undefined).at(0);
    if (meant) args.refuse(`there is no argument ${quote(given)}. Did you mean ${meant}? Nothing was done.`);
  }
}
