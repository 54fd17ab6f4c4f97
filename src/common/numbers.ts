/** The shortest decimal that is the same float32: 7.6, not 7.599999904632568. */
export function shortestFloat32(value: number): number {
  const single = Math.fround(value);
  if (!Number.isFinite(single)) return single;
  // Any decimal of up to six digits survives float32, so shorter ones show up here with their zeros dropped.
  for (let digits = 6; digits < 9; digits++) {
    const candidate = significant(single, digits);
    if (Math.fround(candidate) === single) return candidate;
  }
  return significant(single, 9);
}

const POWERS_OF_TEN = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

/** Each reading needs it a dozen times, so it spares the way through text wherever the rounding is beyond doubt. */
export function significant(value: number, digits = 6): number {
  const size = Math.abs(value);
  const factor = POWERS_OF_TEN[digits - 1 - Math.floor(Math.log10(size))];
  const scaled = size * factor;
  const whole = Math.round(scaled);
  const hasItsDigits = scaled > POWERS_OF_TEN[digits - 1] && scaled < POWERS_OF_TEN[digits];
  if (digits <= 9 && hasItsDigits && Math.abs(scaled - whole) < 0.499) return (Math.sign(value) * whole) / factor;
  return Number(value.toPrecision(digits));
}

/** Multiplies by a power of ten without the binary dust: 0.57 × 100 is 57. */
export function rescale(value: number, factor: number): number {
  return significant(value * factor, 12);
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = sorted.length >> 1;
  return sorted.length % 2 === 1 ? sorted[middle] : (sorted[middle - 1] + sorted[middle]) / 2;
}

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).toUpperCase().padStart(2, '0'));

export function hex(bytes: Uint8Array): string {
  return bytes.reduce((text, byte) => (text ? `${text} ${HEX_BYTES[byte]}` : HEX_BYTES[byte]), '');
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
