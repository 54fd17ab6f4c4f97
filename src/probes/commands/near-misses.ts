import { quote } from '../../common/errors';
import type { Fields } from '../../common/fields';
import { fold, isMisspelt } from '../../common/spelling';

/** What people write for an argument, beside misspelling it. */
const OTHER_WORDS: Partial<Record<string, RegExp>> = {
  k: /^(kk|k\d|gain|slope)$/,
  b: /^(bb|b\d|offset|intercept)$/,
  coefficients: /^(coeff?s?|k[1-6])$/,
  reference: /^ref$/,
  tolerance: /^tol$/,
  stableFor: /^stable(time)?$/,
  quantity: /^qty$/,
  temperature: /^temp$/,
  address: /^addr$/,
  register: /^reg$/,
  count: /^(quantity|length)$/,
  to: /^(too|t0|end)$/,
  from: /^start$/,
};
const WITH_A_UNIT = /(ms|secs?|seconds|minutes|value)$/;

/** Keys that messages carry for other reasons, although they are one letter from an argument. */
const UNRELATED = new Set([
  'node',
  'none',
  'mode',
  'core',
  'brand',
  'baud',
  'bank',
  'land',
  'sand',
  'cable',
  'init',
  'forge',
  'preference',
]);

function isNearMiss(key: string, argument: string): boolean {
  const name = fold(argument);
  return OTHER_WORDS[argument]?.test(key) || key.replace(WITH_A_UNIT, '') === name || isMisspelt(key, name);
}

/** Refuses what would be dropped in silence: a key that nearly names an argument, or two keys for one. */
export function requireKnownKeys(args: Fields, takes: readonly string[]): void {
  for (const argument of takes) args.requireOneSpelling(argument);
  const known = takes.map(fold);
  for (const given of args.names) {
    const key = fold(given);
    if (known.includes(key) || UNRELATED.has(key) || /^[_$]/.test(given)) continue;
    const meant = takes.filter((argument) => isNearMiss(key, argument) && args.raw(argument) === undefined).at(0);
    if (meant) args.refuse(`there is no argument ${quote(given)}. Did you mean ${meant}? Nothing was done.`);
  }
}
