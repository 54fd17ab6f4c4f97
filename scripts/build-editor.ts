import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import ts from 'typescript';
import { formMarkup } from '../src/editor/markup';
import { type NodeType, SETTINGS } from '../src/editor/settings';

const ENTRY = 'src/editor/index';

/** Joins the browser's modules into one plain script, which has run by the time Node-RED runs the inline ones. */
function bundle(root: string): string {
  const modules = new Map<string, string>();
  const add = (name: string): void => {
    if (modules.has(name)) return;
    modules.set(name, '');
    const { outputText } = ts.transpileModule(readFileSync(join(root, `${name}.ts`), 'utf8'), {
      compilerOptions: { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022, removeComments: true },
    });
    const linked = outputText.replace(/require\("(.+?)"\)/g, (_, path: string) => {
      if (!path.startsWith('.')) throw new Error(`${name} imports ${path}, which a browser does not have.`);
      const target = posix.join(posix.dirname(name), path);
      add(target);
      return `load("${target}")`;
    });
    modules.set(name, linked);
  };
  add(ENTRY);
  const table = [...modules].map(([name, code]) => `"${name}": (exports) => {\n${code}},`).join('\n');
  return `(() => {
const modules = {\n${table}\n};
const loaded = {};
function load(name) {
  if (!loaded[name]) modules[name]((loaded[name] = {}));
  return loaded[name];
}
load("${ENTRY}");
})();\n`;
}

/** Replaces each `<!-- include name key="value" -->` with that part of the help, and `{{key}}` in it with the value. */
function withIncludes(html: string, parts: string): string {
  return html.replace(/<!-- include ([\w-]+)(.*?)-->/gs, (_, name: string, attributes: string) => {
    const values = new Map([...attributes.matchAll(/(\w+)="(.*?)"/g)].map(([, key, value]) => [key, value]));
    return readFileSync(join(parts, `${name}.html`), 'utf8').replace(/\{\{(\w+)\}\}/g, (_, key: string) => {
      const value = values.get(key);
      if (value === undefined) throw new Error(`The help part ${name} needs a value for ${key}.`);
      return value;
    });
  });
}

function copyEdited(from: string, to: string, edit: (text: string) => string): void {
  mkdirSync(dirname(to), { recursive: true });
  writeFileSync(to, edit(readFileSync(from, 'utf8')));
}

function buildNode(root: string, type: NodeType): void {
  const [from, to] = [join(root, 'nodes', type), join(root, 'dist', 'nodes', type)];
  copyEdited(join(from, `${type}.html`), join(to, `${type}.html`), (html) =>
    html.replace('<!-- form -->', () => formMarkup(type)),
  );
  cpSync(join(from, 'locales'), join(to, 'locales'), { recursive: true });
  for (const language of readdirSync(join(from, 'locales'))) {
    const help = join('locales', language, `${type}.html`);
    if (!existsSync(join(from, help))) continue;
    copyEdited(join(from, help), join(to, help), (html) => withIncludes(html, join(root, 'nodes', 'help', language)));
  }
}

export function buildEditor(root: string): void {
  for (const type of Object.keys(SETTINGS) as NodeType[]) buildNode(root, type);
  // Node-RED looks for icons beside a node's script, and shares those it finds within the package.
  cpSync(join(root, 'icons'), join(root, 'dist', 'nodes', 'wq-bus', 'icons'), { recursive: true });

  const resources = join(root, 'resources');
  rmSync(resources, { recursive: true, force: true });
  cpSync(join(root, 'src', 'editor', 'editor.css'), join(resources, 'editor.css'));
  writeFileSync(join(resources, 'editor.js'), bundle(root));
}
