/** What each kind of probe needs on the wire for one reading, from the manuals, and the limits that follow. */

export const CHARACTER = 10_000 / 9600;
export const SILENCE = 3.5 * CHARACTER;
export const TURNAROUND = 5;
const JUMO_PAUSE = 300;

export type Kind = 'conductivity' | 'oxygen' | 'ph' | 'jumo-oxygen' | 'jumo-turbidity';

export interface Step {
  functionCode: 3 | 6 | 16;
  register: number;
  /** How many words to read, or which to write. */
  words: number | number[];
  pauseAfter?: number;
  /** Where the main value stands in the reply's data. */
  value?: { offset: number; order: 'LE' | 'BE'; factor: number };
}

export const STEPS: Record<Kind, Step[]> = {
  conductivity: [{ functionCode: 3, register: 0x2600, words: 5, value: { offset: 4, order: 'LE', factor: 1 } }],
  oxygen: [{ functionCode: 3, register: 0x2600, words: 4, value: { offset: 4, order: 'LE', factor: 100 } }],
  ph: [
    { functionCode: 3, register: 0x1200, words: 2 },
    { functionCode: 3, register: 0x2400, words: 2 },
    { functionCode: 3, register: 0x2800, words: 2, value: { offset: 0, order: 'LE', factor: 1 } },
  ],
  'jumo-oxygen': [
    // 1013.25 hPa and salinity 0.
    { functionCode: 16, register: 0x5f, words: [0x447d, 0x5000, 0, 0] },
    { functionCode: 6, register: 1, words: [7], pauseAfter: JUMO_PAUSE },
    { functionCode: 3, register: 0x52, words: 7, value: { offset: 6, order: 'BE', factor: 1 } },
  ],
  'jumo-turbidity': [
    { functionCode: 6, register: 1, words: [3], pauseAfter: JUMO_PAUSE },
    { functionCode: 3, register: 0x52, words: 5, value: { offset: 6, order: 'BE', factor: 1 } },
  ],
};

export const MAIN_VALUE: Record<Kind, string> = {
  conductivity: 'conductivity',
  oxygen: 'saturation',
  ph: 'ph',
  'jumo-oxygen': 'saturation',
  'jumo-turbidity': 'turbidity',
};

/** Each probe holds a value of its own, so that a mix-up shows. */
export function valueAt(address: number): number {
  return 2 + address / 4;
}

export const TEMPERATURE = 20;

/** Within the probes' noise, and well short of a neighbour's value. */
export function isNear(value: number, expected: number): boolean {
  return Math.abs(value - expected) < 0.05;
}

/** Milliseconds of the line for a request and its reply, of these many bytes together. */
export function timeOnLine(bytes: number): number {
  return SILENCE + bytes * CHARACTER + TURNAROUND;
}

function exchangeTime({ functionCode, words }: Step): number {
  const count = typeof words === 'number' ? words : words.length;
  const bytes = { 3: 8 + 5 + 2 * count, 6: 8 + 8, 16: 9 + 2 * count + 8 }[functionCode];
  return timeOnLine(bytes);
}

function totalTime(steps: Step[]): number {
  return steps.reduce((sum, step) => sum + exchangeTime(step), 0);
}

/** Milliseconds of the line that one reading takes. */
export function lineTime(kind: Kind): number {
  return totalTime(STEPS[kind]);
}

function orders<T>(items: T[]): T[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((item, index) => orders(items.toSpliced(index, 1)).map((rest) => [item, ...rest]));
}

/** The JUMOs are started first, in their best order, and the others are read while those measure. */
export function bestRound(kinds: Kind[]): number {
  const isJumo = (kind: Kind): boolean => kind.startsWith('jumo');
  const durations = orders(kinds.filter(isJumo)).map((jumos) => {
    let time = -SILENCE;
    const readyAt = jumos.map((kind) => (time += totalTime(STEPS[kind].slice(0, -1))) + JUMO_PAUSE - SILENCE);
    time += totalTime(kinds.filter((kind) => !isJumo(kind)).flatMap((kind) => STEPS[kind]));
    jumos.forEach((kind, index) => (time = Math.max(time, readyAt[index]) + totalTime(STEPS[kind].slice(-1))));
    return time;
  });
  return Math.min(...durations);
}

/** Milliseconds on a clock that all processes of this machine share. */
export function sharedNow(): number {
  return Number(process.hrtime.bigint()) / 1e6;
}
