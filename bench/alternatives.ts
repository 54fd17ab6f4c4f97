import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../scripts/node-red-process';

// The later releases of node-red-contrib-modbus that were on npm fetch a dependency from outside it.
const PACKAGES = { 'modbus-serial': 'latest', 'node-red-contrib-modbus': '5.23.3' };

/** Installs what a user would use instead, apart from the project's own packages. Returns their node_modules. */
export function installAlternatives(): { modules: string; versions: string[] } {
  const directory = join(PACKAGE_ROOT, 'bench', '.alternatives');
  const modules = join(directory, 'node_modules');
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, 'package.json'), JSON.stringify({ private: true, dependencies: PACKAGES }));
  execFileSync('npm', ['install', '--ignore-scripts', '--no-package-lock', '--loglevel=error'], { cwd: directory });
  const versions = Object.keys(PACKAGES).map((name) => {
    const { version } = JSON.parse(readFileSync(join(modules, name, 'package.json'), 'utf8')) as { version: string };
    return `${name} ${version}`;
  });
  return { modules, versions };
}
