/** npm run bench, or npm run bench -- single station for some of the work. It prints the table of docs/performance.md. */
import { cpus } from 'node:os';
import { installAlternatives } from './alternatives';
import type { Row } from './row';
import { Works } from './works';

const NAMES = [
  'single',
  'full',
  'cost',
  'station',
  'rested',
  'capacity',
  'dead',
  'command',
  'site',
  'scale',
  'soak',
  'load',
  'stations',
  'history',
  'relay',
  'plc',
] as const;

function print({ work, target, figures, isMet }: Row): void {
  const [own, ...others] = [0, 1, 2].map((index) => figures[index] ?? '');
  console.log(`| ${[work, target, isMet ? own : `${own}: **missed**`, ...others].join(' | ')} |`);
  if (!isMet) process.exitCode = 1;
}

async function main(): Promise<void> {
  const asked = process.argv.slice(2);
  const chosen = NAMES.filter((name) => asked.length === 0 || asked.includes(name));
  if (chosen.length < asked.length) throw new Error(`The names of the work are: ${NAMES.join(', ')}.`);

  const { modules, versions } = installAlternatives();
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node.js ${process.version}\n`);
  console.log(`| Work | Target | This package | ${versions.join(' | ')} |\n|${' --- |'.repeat(5)}`);
  const works = new Works(modules);
  for (const name of chosen) [await works[name]()].flat().forEach(print);

  const counts = [...works.silence.values()];
  if (counts[0].requests === 0) return;
  print({
    work: 'Requests sooner than 3.5 characters',
    target: 'none',
    figures: counts.map(({ requests, early }) => `${early} of ${requests}`),
    isMet: counts[0].early === 0,
  });
}

void main();
