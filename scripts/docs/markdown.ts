/** By the name of a region in the docs. The argument is the text after that name. */
export type Generators = Readonly<Partial<Record<string, (argument: string) => string>>>;

export const code = (value: string | number | boolean): string => `\`${value}\``;

export function table(headings: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n');
}
