import { messageOf, quote, WqError } from './errors';

const LONGEST_TEXT_BYTES = 64 * 1024;

export function isText(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || value instanceof Uint8Array;
}

/** Text as it comes from a file node, MQTT or Notepad: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeText(given: string | Uint8Array): string {
  if (typeof given === 'string') {
    // UTF-16 that a file node read as UTF-8: its mark is mangled, and every other character is NUL.
    const text = given.includes('\0') ? given.replace(/^\uFFFD+/, '').replaceAll('\0', '') : given;
    return text.replace(/^(\uFEFF|ï»¿|ÿþ|þÿ)+/, '').trim();
  }
  const [first, second] = given;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return decodeText(new TextDecoder(littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : 'utf-8').decode(given));
}

export function requireShort(name: string, text: string): void {
  if (Buffer.byteLength(text) > LONGEST_TEXT_BYTES) {
    throw new WqError('BAD_INPUT', `${name} is longer than the limit of 64 KiB.`);
  }
}

export function parseJson(name: string, text: string): unknown {
  requireShort(name, text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new WqError('BAD_INPUT', `${name} is not valid JSON: ${quote(messageOf(error))}.`);
  }
}
