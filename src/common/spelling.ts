/** One spelling for a key or a command's name: its letters and digits, in lower case. */
export function fold(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

/** Whether at most `slips` letters were added, left out, mistyped or swapped with their neighbour. */
export function isWithinSlips(a: string, b: string, slips: number): boolean {
  if (a === b) return true;
  if (slips === 0 || Math.abs(a.length - b.length) > slips) return false;
  let same = 0;
  while (a[same] === b[same]) same++;
  const rest = (inA: number, inB: number): boolean =>
    isWithinSlips(a.slice(same + inA), b.slice(same + inB), slips - 1);
  const isSwapped = a[same] === b[same + 1] && a[same + 1] === b[same];
  return rest(1, 1) || rest(1, 0) || rest(0, 1) || (isSwapped && rest(2, 2));
}

/** Whether `typed` is `name` but for a slip, or two in a long name. Both are folded. */
export function isMisspelt(typed: string, name: string): boolean {
  return name.length > 3 && isWithinSlips(typed, name, name.length > 8 ? 2 : 1);
}
