import { type Profile, type ProfileValue, type Read, wordsIn } from './profile';

function guardsOf({ status, expect = [] }: ProfileValue): { register: number }[] {
  return status ? [status, ...expect] : expect;
}

/** Every stretch of registers that a reading needs. */
function neededBy({ values, status }: Pick<Profile, 'values' | 'status'>): Read[] {
  const single = [
    status?.register,
    ...values.flatMap((value) => [value.decimalsAt, ...guardsOf(value).map(({ register }) => register)]),
  ];
  return [
    ...values.map(({ register, type }) => ({ register, count: wordsIn(type) })),
    ...single.filter((register) => register !== undefined).map((register) => ({ register, count: 1 })),
  ];
}

/** Adjacent registers are read together, and no others: a probe may refuse a read that spans a gap. */
export function planReads(profile: Pick<Profile, 'values' | 'status'>): Read[] {
  const reads: Read[] = [];
  for (const { register, count } of neededBy(profile).sort((a, b) => a.register - b.register)) {
    const last = reads.at(-1);
    if (!last || register > last.register + last.count) reads.push({ register, count });
    else last.count = Math.max(last.count, register + count - last.register);
  }
  return reads;
}

/**
 * Which read contains all of these registers, or -1. One that begins with them comes first, since some probes number their
 * values rather than their words.
 */
export function readContaining(reads: readonly Read[], register: number, count: number): number {
  const contains = (read: Read): boolean => read.register <= register && register + count <= read.register + read.count;
  const own = reads.findIndex((read) => read.register === register && contains(read));
  return own >= 0 ? own : reads.findIndex(contains);
}
