import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

/** Writes the station page into `resources`, which the editor's build empties first. */
export function buildPage(root: string): void {
  const [source, outdir] = [join(root, 'src', 'browser', 'page'), join(root, 'resources')];
  const common = { outdir, bundle: true, minify: true, charset: 'utf8', target: ['es2022', 'safari16'] } as const;
  const build = (entryPoints: { in: string; out: string }[], banner = {}): void =>
    void buildSync({ ...common, target: [...common.target], absWorkingDir: source, entryPoints, banner });

  const licence = readFileSync(join(require.resolve('uplot/package.json'), '..', 'LICENSE'), 'utf8');
  const notice = `/*! Includes uPlot.\n${licence.trim()}\n*/`;
  const page = ['index.ts', 'page.css'].map((name) => ({ in: name, out: 'page' }));
  build(page, { js: notice, css: '/*! Includes the styles of uPlot: see page.js for its licence. */' });
  build([{ in: 'sidebar.ts', out: 'sidebar' }]);
  cpSync(join(source, 'page.html'), join(outdir, 'page.html'));
}
