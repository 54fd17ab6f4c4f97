import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';

const root = join(__dirname, '..');
const dist = join(root, 'dist');

rmSync(dist, { recursive: true, force: true });
execFileSync(process.execPath, [require.resolve('typescript/lib/tsc'), '-p', join(root, 'tsconfig.build.json')], {
  stdio: 'inherit',
});
cpSync(join(root, 'nodes'), join(dist, 'nodes'), { recursive: true, filter: (path) => !path.endsWith('.ts') });
// Node-RED looks for icons beside a node's script, and shares those it finds within the package.
cpSync(join(root, 'icons'), join(dist, 'nodes', 'wq-bus', 'icons'), { recursive: true });
