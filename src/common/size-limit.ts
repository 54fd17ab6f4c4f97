import { WqError } from './errors';

export const MAX_INPUT_BYTES = 64 * 1024;

/** Text and Buffers count by their bytes, other data as JSON would. It copies no value, and stops at the limit. */
export function isTooLarge(input: unknown): boolean {
  if (typeof input === 'string') return input.length > MAX_INPUT_BYTES || Buffer.byteLength(input) > MAX_INPUT_BYTES;
  const pending: unknown[] = [input];
  const seen = new Set<object>();
  let bytes = 0;
  while (pending.length > 0 && bytes <= MAX_INPUT_BYTES) {
    const value = pending.pop();
    if (typeof value === 'string') bytes += value.length > MAX_INPUT_BYTES ? Infinity : Buffer.byteLength(value) + 2;
    else if (typeof value === 'number' || typeof value === 'boolean') bytes += String(value).length;
    else if (ArrayBuffer.isView(value)) bytes += value.byteLength;
    else if (typeof value === 'object' && value !== null && !seen.has(value)) {
      seen.add(value);
      const keys = Array.isArray(value) ? [] : Object.keys(value);
      // A comma for each item, and a colon for each key.
      bytes += 1 + (Array.isArray(value) ? value.length : 2 * keys.length);
      if (bytes > MAX_INPUT_BYTES) return true;
      for (const key of keys) pending.push(key, (value as Record<string, unknown>)[key]);
      if (Array.isArray(value)) for (const item of value) pending.push(item);
    }
  }
  return bytes > MAX_INPUT_BYTES;
}

export function tooLargeError(name: string): WqError {
  return new WqError('BAD_INPUT', `${name} is longer than the limit of 64 KiB.`, { reason: 'too-large' });
}

export function requireWithinLimit(name: string, input: unknown): void {
  if (isTooLarge(input)) throw tooLargeError(name);
}
