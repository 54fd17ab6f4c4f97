import { execFileSync } from 'node:child_process';
import { PACKAGE_ROOT } from '../scripts/node-red-process';

const SCRIPT = `
  const begunAt = performance.now();
  for (const file of Object.values(require('./package.json')['node-red'].nodes)) require('./' + file);
  const ms = performance.now() - begunAt;
  console.log(JSON.stringify({ ms, hasSerialport: Object.keys(require.cache).some((path) => path.includes('serialport')) }));`;

/** In a bare Node.js, so that nothing is loaded already. */
export function loadTime(): { ms: number; hasSerialport: boolean } {
  const output = execFileSync(process.execPath, ['-e', SCRIPT], { cwd: PACKAGE_ROOT, encoding: 'utf8' });
  return JSON.parse(output) as { ms: number; hasSerialport: boolean };
}
