// An ESLint rule. The published ones pass over imports of types, which tie two files together just the same.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const known = new Map();

function fileOf(importer, specifier) {
  const base = resolve(dirname(importer), specifier);
  return specifier.startsWith('.') ? [`${base}.ts`, `${base}/index.ts`].find(existsSync) : undefined;
}

function importsOf(file) {
  const { mtimeMs } = statSync(file);
  if (known.get(file)?.mtimeMs !== mtimeMs) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, 'utf8'));
    known.set(file, { mtimeMs, files: importedFiles.flatMap(({ fileName }) => fileOf(file, fileName) ?? []) });
  }
  return known.get(file).files;
}

/** The shortest chain of imports from one file to another. */
function chain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, path] of chains) {
    if (file === to) return path;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...path, next]);
  }
  return undefined;
}

export const noImportCycles = {
  meta: { type: 'problem', schema: [] },
  create: (context) => ({
    'ImportDeclaration, ExportNamedDeclaration[source], ExportAllDeclaration, TSImportType'(node) {
      const imported = fileOf(context.filename, node.source.value);
      const cycle = imported && chain(imported, context.filename);
      if (!cycle) return;
      const names = cycle.map((file) => relative(context.cwd, file));
      context.report({ node, message: `This import leads back here: ${names.join(' → ')}.` });
    },
  }),
};
