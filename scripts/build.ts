import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { buildEditor } from './build-editor';
import { buildPage } from './build-page';

const root = join(__dirname, '..');
const dist = join(root, 'dist');

/** For the package's size. Files, functions and classes keep their names, so that a stack trace still tells. */
function minifyInPlace(folder: string): void {
  const scripts = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.js'));
  buildSync({
    absWorkingDir: folder,
    entryPoints: scripts,
    outbase: '.',
    outdir: '.',
    allowOverwrite: true,
    minify: true,
    lineLimit: 200,
    charset: 'utf8',
    target: 'node20',
  });
}

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/lib/tsc'), '-p', join(root, 'tsconfig.build.json')], {
  stdio: 'inherit',
});
minifyInPlace(dist);
buildEditor(root);
buildPage(root);
