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
  if (field === 'ok') return text.split(/[\s,;]+/).flatMap((word) => (word ? [typedValue('', word)] : []));
  return Number.isFinite(Number(text)) && String(Number(text)) === text ? Number(text) : text;
}

function fitsRows(written: unknown): written is Entry {
  if (!isRecord(written)) return false;
  const isList = (list: unknown): boolean => isBlank(list) || (Array.isArray(list) && list.every(isRecord));
  return isList(written.values) && isList(written.reads) && (isBlank(written.status) || isRecord(written.status));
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

  get status(): Entry {
    if (!isRecord(this.written.status)) this.written.status = {};
    return this.written.status as Entry;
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
