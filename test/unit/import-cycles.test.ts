import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Linter } from 'eslint';
import { parser } from 'typescript-eslint';

describe('the lint rule against import cycles', () => {
  it('finds one that runs through types and a third file, and passes a mere chain', async () => {
    const { noImportCycles } = await import('../../scripts/no-import-cycles.mjs');
    const cwd = mkdtempSync(join(tmpdir(), 'water-quality-lint-'));
    const files = {
      a: "import type { B } from './b';",
      b: "export * from './c';",
      c: "import { type A } from './a';",
      d: "import './a';",
    };
    const config = {
      files: ['*.ts'],
      languageOptions: { parser },
      plugins: { local: { rules: { noImportCycles } } },
      rules: { 'local/noImportCycles': 'error' },
    };
    const lint = (name) => new Linter({ cwd }).verify(files[name], config, join(cwd, `${name}.ts`));
    try {
      for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, `${name}.ts`), text);
      assert.match(lint('a')[0].message, /b\.ts → c\.ts → a\.ts/);
      assert.deepEqual(lint('d'), []);
    } finally {
      rmSync(cwd, { recursive: true });
    }
  });
});
