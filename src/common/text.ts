import { messageOf, quote, WqError } from './errors';
import { requireWithinLimit } from './size-limit';

const USUAL_SLIPS: [RegExp, string][] = [
  [/[{,]\s?[“”„‘’«']/, 'It needs straight double quotes.'],
  [/[\u00a0\u2000-\u200f\u202f\u3000]/, 'It contains a no-break or invisible space, as pasted text often does.'],
  [/[：，｛｝]/, 'It contains full-width punctuation.'],
  [/\}\s*\{/, 'Send one object in each message.'],
  [/:\s?-?\d{1,9},\d/, 'A number needs a decimal point, not a comma.'],
];

export function isText(value: unknown): value is string | Uint8Array {
  return typeof value === 'string' || value instanceof Uint8Array;
}

/** Text as it comes from a file node, MQTT or Notepad: UTF-8, UTF-16 or ANSI, with or without a byte-order mark. */
export function decodeText(given: string | Uint8Array): string {
  if (typeof given === 'string') {
    // UTF-16 that a file node read as UTF-8: its mark is mangled, and every other character is NUL.
    const text = given.includes('\0') ? given.replaceAll('\0', '').replace(/^\uFFFD+/, '') : given;
    return trimUnseen(text.replace(/^(\uFEFF|ï»¿|ÿþ|þÿ)+/, ''));
  }
  const [first, second] = given;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  const narrow = isUtf8(given) ? 'utf-8' : 'windows-1252';
  return decodeText(new TextDecoder(littleEndian ? 'utf-16le' : bigEndian ? 'utf-16be' : narrow).decode(given));
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** Pasting brings along zero-width and direction marks, and old editors end a file with Ctrl-Z. */
function trimUnseen(text: string): string {
  let [start, end] = [0, text.length];
  // Control characters at the start show binary data, which must not be cut down to a brace.
  while (start < end && /[\s\p{Cf}]/u.test(text[start])) start++;
  while (start < end && /[\s\p{Cc}\p{Cf}]/u.test(text[end - 1])) end--;
  return text.slice(start, end);
}

/** Makes full-width and similar characters plain. Raised digits and fractions stay as they are: 10³ is not 103. */
export function normaliseDigits(text: string): string {
  return text.replace(/\P{No}+/gu, (part) => part.normalize('NFKC'));
}

/** Text from a user. Its size is checked before it is copied. */
export function decodeInput(name: string, given: string | Uint8Array): string {
  requireWithinLimit(name, given);
  return decodeText(given);
}

export function parseJson(name: string, text: string): unknown {
  requireWithinLimit(name, text);
  try {
    return JSON.parse(text);
  } catch (error) {
    const slip = USUAL_SLIPS.find(([pattern]) => pattern.test(text))?.[1] ?? '';
    throw new WqError('BAD_INPUT', `${name} is not valid JSON: ${quote(messageOf(error))}.${slip && ` ${slip}`}`);
  }
}
