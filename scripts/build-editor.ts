import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { formMarkup } from '../src/browser/editor/markup';
import { helpOf } from './build-help';
import { NODE_DECLARATIONS } from './node-declarations';

function copyEdited(from: string, to: string, edit: (text: string) => string): void {
  mkdirSync(dirname(to), { recursive: true });
  writeFileSync(to, edit(readFileSync(from, 'utf8')));
}

function buildNode(root: string, type: string): void {
  if (!(type in NODE_DECLARATIONS)) throw new Error(`scripts/node-declarations.ts lacks the settings of ${type}.`);
  const [from, to] = [join(root, 'nodes', type), join(root, 'dist', 'nodes', type)];
  copyEdited(join(from, `${type}.html`), join(to, `${type}.html`), (html) =>
    html.replace('<!-- form -->', () => formMarkup(type, NODE_DECLARATIONS[type])),
  );
  cpSync(join(from, 'locales'), join(to, 'locales'), { recursive: true });
  for (const language of readdirSync(join(from, 'locales'))) {
    const help = join('locales', language, `${type}.html`);
    if (!existsSync(join(from, help))) continue;
    writeFileSync(join(to, help), helpOf(root, type, language));
  }
}

export function buildEditor(root: string): void {
  for (const type of readdirSync(join(root, 'nodes')).filter((name) => name.startsWith('wq-'))) buildNode(root, type);
  // Node-RED looks for icons beside a node's script, and shares those it finds within the package.
  cpSync(join(root, 'icons'), join(root, 'dist', 'nodes', 'wq-bus', 'icons'), { recursive: true });

  const resources = join(root, 'resources');
  rmSync(resources, { recursive: true, force: true });
  // One plain script, which has run by the time Node-RED runs the inline ones.
  buildSync({
    absWorkingDir: join(root, 'src', 'browser', 'editor'),
    entryPoints: ['index.ts', 'editor.css'].map((name) => ({ in: name, out: 'editor' })),
    outdir: resources,
    define: { NODE_DECLARATIONS: JSON.stringify(NODE_DECLARATIONS) },
    bundle: true,
    minify: true,
    charset: 'utf8',
    target: 'es2022',
  });
}
