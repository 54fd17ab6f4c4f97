import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildEditor } from './build-editor';
import { buildPage } from './build-page';

const root = join(__dirname, '..');
const dist = join(root, 'dist');

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/lib/tsc'), '-p', join(root, 'tsconfig.build.json')], {
  stdio: 'inherit',
});
buildEditor(root);
buildPage(root);
