import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pagesIn, regenerated } from '../../scripts/docs/regions';
import { FLAG_MESSAGES, ERROR_MESSAGES } from '../../src/browser/page/messages';

const ROOT = join(__dirname, '..', '..');
const filesIn = (folder) => readdirSync(join(ROOT, folder)).map((name) => join(folder, name));
const PAGES = pagesIn(ROOT);

const proseOf = (page) => readFileSync(join(ROOT, page), 'utf8').replace(/^ *```[^]*?^ *```/gm, '');

/** As GitHub makes them: a repeated heading gets a number. */
function anchorsOf(page) {
  const slugs = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

/** Its relative links and images, with paths from the project's root. */
function linksOf(page) {
  return [...proseOf(page).matchAll(/\]\((?![a-z]+:)([^)]+)\)/g)].map(([, link]) => {
    const [file, anchor] = decodeURI(link).split('#');
    return { link, anchor, path: file ? join(dirname(page), file) : page };
  });
}

const resolves = ({ path, anchor }) => existsSync(join(ROOT, path)) && (!anchor || anchorsOf(path).includes(anchor));

function unlinked(paths, pages) {
  const linked = pages.flatMap(linksOf).map(({ path }) => path);
  return paths.filter((path) => !linked.includes(path));
}

describe('the docs', () => {
  it('have no link, anchor or image that leads nowhere', () => {
    const broken = PAGES.flatMap((page) =>
      linksOf(page)
        .filter((link) => !resolves(link))
        .map(({ link }) => `${page}: ${link}`),
    );
    assert.deepEqual(broken, []);
  });

  it('are all linked from the README, or from the architecture page if only maintainers need them', () => {
    const isInternal = (page) => page.startsWith(join('docs', 'internals'));
    assert.deepEqual(
      unlinked(
        PAGES.slice(1).filter((page) => !isInternal(page)),
        ['README.md'],
      ),
      [],
    );
    assert.deepEqual(unlinked(PAGES.filter(isInternal), [join('docs', 'architecture.md')]), []);
  });

  it('have no generated table that is out of date', async () => {
    for (const path of PAGES.map((page) => join(ROOT, page))) {
      assert.equal(readFileSync(path, 'utf8'), await regenerated(path), `${path} is out of date: run npm run docs`);
    }
  });

  it('show every image', () => {
    assert.deepEqual(unlinked(filesIn('docs/images'), PAGES), []);
  });

  it('say what to do about each flag and each error of a node', () => {
    const ofThePage = ['FORBIDDEN', 'NOT_FOUND', 'INTERNAL', 'LOST', 'LOGIN'];
    const names = Object.keys({ ...FLAG_MESSAGES, ...ERROR_MESSAGES }).filter((name) => !ofThePage.includes(name));
    const firstCells = proseOf('docs/troubleshooting.md')
      .match(/^\|[^|]*/gm)
      .join();
    assert.deepEqual(
      names.filter((name) => !firstCells.includes(`\`${name}\``)),
      [],
    );
  });
});
