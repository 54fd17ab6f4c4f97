import type { Fields, NumberRule } from './fields';
import { decodeInput, isText, normaliseDigits } from './text';

const LABEL = /^k(\d)$/i;

/** A list of numbers, given as a list or as pasted text. */
export function readNumberList(fields: Fields, name: string, rule?: NumberRule): number[] | undefined {
  const given = fields.raw(name);
  if (given === undefined) return undefined;
  const items: unknown[] = Array.isArray(given) ? given : isText(given) ? splitPasted(fields, name, given) : [given];
  return Array.from(items, (item, index) => fields.toNumber(`${name} (item ${index + 1})`, item, rule));
}

function splitPasted(fields: Fields, name: string, given: string | Uint8Array): string[] {
  const words = normaliseDigits(decodeInput(name, given))
    .replace(/k[₀-₉]/gi, (label) => label.normalize('NFKC'))
    .split(/[\s;:=|"'[\]{}]+/)
    .flatMap((word, _, all) => (commaSeparates(word, all) ? word.split(',') : [word.replace(/^,$|,$/, '')]))
    .filter((word) => word !== '');
  const labels = words.flatMap((word) => LABEL.exec(word)?.slice(1).map(Number) ?? []);
  const values = words.filter((word) => !LABEL.test(word));
  if (labels.length === 0) return values;

  // Sheets set the labels in columns (K0 K4 / K1 K5), so the labels give the order.
  const order = labels.toSorted((a, b) => a - b);
  if (labels.length !== values.length || order.some((label, index) => label !== order[0] + index)) {
    fields.refuse(
      `${name} has ${labels.length} labels and ${values.length} values. Give each label once, with one value, and no other text.`,
    );
  }
  return order.map((label) => values[labels.indexOf(label)]);
}

/** A lone comma between digits is a decimal comma; anywhere else a comma separates. */
function commaSeparates(word: string, all: string[]): boolean {
  const inner = word.replace(/,$/, '');
  const isWholeList = all.filter((other) => other !== '').length === 1;
  return isWholeList || /[.k]/i.test(inner) || inner.split(',').length > 2;
}
