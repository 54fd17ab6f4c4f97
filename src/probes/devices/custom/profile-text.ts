import { messageOf, quote } from '../../../common/errors';
import { decodeText } from '../../../common/text';
import { ProfileError } from './profile-part';

const LONGEST_TEXT = 64 * 1024;
// A string that never closes counts too, or a text full of them would take quadratic time.
const STRING = /"(?:[^"\\]|\\.)*"?/.source;

/** Undoes what mail, chat and word processors do to JSON, and what people leave in it. None of it changes a meaning. */
function tidied(text: string): string {
  return text
    .replace(/^```\w*|```$/g, '')
    .replace(/[“”„]/g, '"')
    .replace(new RegExp(`(${STRING})|//.*|[^\\S\\n]|[\\u200B-\\u200F]`, 'g'), (_, string?: string) => string ?? ' ')
    .replace(new RegExp(`(${STRING})|,(?=\\s*[\\]}])`, 'g'), (_, string?: string) => string ?? '')
    .replace(new RegExp(`(${STRING})|\\b0x[0-9a-f]+\\b`, 'gi'), (hex, string?: string) => string ?? `"${hex}"`);
}

/** JSON.parse would keep the last of two equal keys, and say nothing. */
function refuseRepeatedKeys(json: string): void {
  const open: Set<unknown>[] = [];
  for (const [token, string, colon] of json.matchAll(new RegExp(`(${STRING})(\\s*:)?|[{}]`, 'g'))) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon) {
      const key: unknown = JSON.parse(string);
      if (open.at(-1)?.has(key)) throw new ProfileError(`profile has ${quote(key)} twice in one object.`);
      open.at(-1)?.add(key);
    }
  }
}

function parsed(json: string): unknown {
  const value: unknown = JSON.parse(json);
  refuseRepeatedKeys(json);
  return value;
}

/** The object in a profile's text, as it was written and not yet checked. */
export function parseProfileText(given: string): unknown {
  if (given.length > LONGEST_TEXT) throw new ProfileError('profile is longer than the limit of 64 KiB.');
  const text = decodeText(given);
  let value: unknown;
  try {
    value = parsed(text);
  } catch (error) {
    if (error instanceof ProfileError) throw error;
    try {
      value = parsed(tidied(text));
    } catch (again) {
      if (again instanceof ProfileError) throw again;
      throw new ProfileError(`profile is not valid JSON: ${messageOf(again).replace(/[\s\p{Cc}]+/gu, ' ')}.`);
    }
  }
  // Copied out of an exported flow, it is text inside text.
  return typeof value === 'string' && value.trimStart().startsWith('{') ? parseProfileText(value) : value;
}
