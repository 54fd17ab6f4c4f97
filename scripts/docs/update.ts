/** npm run docs: writes the generated tables of the manual again, from the declarations. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pagesIn, regenerated } from './regions';

async function main(): Promise<void> {
  const root = join(__dirname, '..', '..');
  for (const page of pagesIn(root)) writeFileSync(join(root, page), await regenerated(join(root, page)));
}

void main();
