import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { buildEditor } from './build-editor';
import { buildPage } from './build-page';

const root = join(__dirname, '..');
const dist = join(root, 'dist');

/** Functions and classes keep their names, so that a stack trace still tells. */
function buildRuntime(): void {
  const common = {
    absWorkingDir: root,
    outbase: '.',
    outdir: 'dist',
    platform: 'node',
    format: 'cjs',
    target: 'node20',
  } as const;
  const nodes = readdirSync(join(root, 'nodes')).filter((name) => name.startsWith('wq-'));
  buildSync({ ...common, entryPoints: nodes.map((name) => `nodes/${name}/${name}.ts`) });
  buildSync({
    ...common,
    entryPoints: ['src/node-red/index.ts'],
    bundle: true,
    packages: 'external',
    minifySyntax: true,
    minifyWhitespace: true,
    lineLimit: 160,
  });
}

rmSync(dist, { recursive: true, force: true });
buildRuntime();
buildEditor(root);
buildPage(root);
