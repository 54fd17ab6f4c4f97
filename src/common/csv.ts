export type Separator = ',' | ';';

/** Tells Excel that the file is UTF-8. */
export const BYTE_ORDER_MARK = '\uFEFF';

/** A spreadsheet runs a cell that begins like a formula, and one set for semicolons also splits a cell at them. */
const FORMULA = /(^|[;\t\r\n])(?=[\s"\p{Cc}\p{Cf}]{0,99}[=+\-@＝＋－＠])|^(?=[\s\p{Cc}\p{Cf}])/gu;

function cell(value: string | number | undefined, separator: Separator): string {
  if (typeof value === 'number') return separator === ';' ? String(value).replace('.', ',') : String(value);
  if (!value) return '';
  const text = value.replace(FORMULA, "$1'");
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row with its line break. Text stays text in a spreadsheet. With semicolons, numbers have a decimal comma. */
export function csvRow(values: readonly (string | number | undefined)[], separator: Separator = ','): string {
  return `${values.map((value) => cell(value, separator)).join(separator)}\r\n`;
}
