import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import type { Generators } from './markdown';
import { PROBE_TABLES } from './probe-tables';
import { QUANTITY_TABLES } from './quantity-tables';
import { SETTINGS_TABLES } from './settings-tables';

const GENERATORS: Generators = { ...SETTINGS_TABLES, ...PROBE_TABLES, ...QUANTITY_TABLES };
const REGION = /(<!-- generated: ([\w-]+) ?(.*?) ?-->)[^]*?(<!-- end -->)/g;

/** The README and every page of the manual, as paths from the project's root. */
export function pagesIn(root: string): string[] {
  const pages = readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' });
  return ['README.md', ...pages.filter((path) => path.endsWith('.md')).map((path) => join('docs', path))];
}

/** The page with a fresh text between each `<!-- generated: name argument -->` and its `<!-- end -->`. */
export async function regenerated(path: string): Promise<string> {
  const page = readFileSync(path, 'utf8');
  const fresh = page.replace(REGION, (_, start: string, name: string, argument: string, end: string) => {
    const generate = GENERATORS[name];
    if (!generate) throw new Error(`${path} asks for the table "${name}", which no script generates.`);
    return [start, generate(argument), end].join('\n\n');
  });
  return fresh === page ? page : format(fresh, { ...(await resolveConfig(path)), parser: 'markdown' });
}
