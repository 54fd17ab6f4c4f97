import { parseProfileText } from '../../../probes/devices/custom/profile-text';
import { isBlank, isRecord } from '../../../common/fields';

export type Entry = Record<string, unknown>;
export type ListName = 'values' | 'reads';

const FIRST_FIELDS = { name: undefined, register: undefined, type: undefined };
const TEXT_FIELDS = ['name', 'unit', 'quantity'];

/** A number where it stays the same as one, so that hex and mistakes stay as they were typed. */
function typedValue(field: string, text: string): unknown {
  if (TEXT_FIELDS.includes(field)) return text;
  // As an error message or JSON has it.
  if (/^"0x\w+"$/i.test(text)) return text.slice(1, -1);
  const listOf = (separator: RegExp): unknown[] =>
    text.split(separator).flatMap((word) => (word ? [typedValue('', word)] : []));
  if (field === 'ok' || (field === 'uncertain' && !/^others$/i.test(text))) return listOf(/[\s,;]+/);
  // A comma without a space after it may be a decimal comma.
  if (field === 'absent' && /[\s;]/.test(text)) return listOf(/,?\s+|;\s*/);
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

function fitsRows(written: unknown): written is Entry {
  if (!isRecord(written)) return false;
  const isList = (list: unknown): boolean => isBlank(list) || (Array.isArray(list) && list.every(isRecord));
  const isEntry = (entry: unknown): boolean => isBlank(entry) || isRecord(entry);
  if (![written.values, written.reads].every(isList) || ![written.status, written.setAddress].every(isEntry))
    return false;
  const values = Array.isArray(written.values) ? (written.values as Entry[]) : [];
  return values.every(({ status, expect }) => isEntry(status) && isList(expect));
}

/** A profile as it is being written, right or wrong. It keeps the fields that the form has no place for. */
export class Draft {
  constructor(readonly written: Entry = {}) {}

  /** Undefined if rows cannot show this text. */
  static from(text: string): Draft | undefined {
    if (isBlank(text)) return new Draft();
    try {
      const written = parseProfileText(text);
      return fitsRows(written) ? new Draft(written) : undefined;
    } catch {
      return undefined;
    }
  }

  list(name: ListName): Entry[] {
    if (!Array.isArray(this.written[name])) this.written[name] = [];
    return this.written[name] as Entry[];
  }

  entry(name: 'status' | 'setAddress'): Entry {
    if (!isRecord(this.written[name])) this.written[name] = {};
    return this.written[name] as Entry;
  }

  set(entry: Entry, field: string, text: string): void {
    entry[field] = text.trim() === '' ? undefined : typedValue(field, text.trim());
  }

  /** JSON with a line for each value and read, and without the parts that are empty. */
  toText(): string {
    const inline = (value: unknown): string => JSON.stringify(value, undefined, 1).replace(/\n */g, ' ');
    const lines = Object.entries(this.written)
      .filter(([, part]) => !isBlank(part) && !['[]', '{}'].includes(JSON.stringify(part)))
      .map(([key, part]) => {
        const rows =
          Array.isArray(part) &&
          part.every(isRecord) &&
          part.map((row) => `    ${inline({ ...FIRST_FIELDS, ...row })}`).join(',\n');
        return `  ${JSON.stringify(key)}: ${rows ? `[\n${rows}\n  ]` : inline(part)}`;
      });
    return lines.length > 0 ? `{\n${lines.join(',\n')}\n}` : '';
  }
}
