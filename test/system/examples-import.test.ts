import assert from 'node:assert/strict';
import { waitForEditor } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { openPage } from '../support/browser-page';
import { EXAMPLE_NAMES, loadExample } from '../support/example-flows';
import { eventually } from '../support/real-node-red';

describe('Import → Examples, in Chromium', () => {
  let red, browser;

  before(async () => {
    red = await startNodeRed({ flows: [{ id: 'empty', type: 'tab', label: 'Empty' }] });
    browser = await openPage(red.url);
    await waitForEditor(browser.page);
  });

  after(async () => {
    await browser?.close();
    await red?.stop();
  });

  for (const name of EXAMPLE_NAMES) {
    it(`${name} comes in whole, with no node unknown or invalid`, async () => {
      const { page } = browser;
      const dialog = page.locator('#red-ui-clipboard-dialog');
      await page.evaluate('RED.actions.invoke("core:show-examples-import-dialog")');
      // The dialog reloads its tree as it opens, which can close the folder again after the first click.
      await eventually('the example to be chosen', async () => {
        const entry = dialog.getByText(name, { exact: true });
        if (!(await entry.isVisible())) await dialog.getByText('node-red-contrib-water-quality').click();
        return entry.click({ timeout: 5000 }).then(
          () => true,
          () => false,
        );
      });
      await page.locator('#red-ui-clipboard-dialog-ok').click();
      const example = loadExample(name);
      await page.locator(`#red-ui-tab-${example[0].id}`).waitFor();

      const ids = JSON.stringify(example.slice(1).map(({ id }) => id));
      const faulty = await page.evaluate(`${ids}.filter((id) => {
        const node = RED.nodes.node(id);
        return !node || node.type === 'unknown' || node.valid === false;
      })`);
      assert.deepEqual(faulty, []);

      // The editor drops a setting that a node's form does not know.
      const deployable = await page.evaluate('RED.nodes.createCompleteNodeSet()');
      for (const node of example.filter(({ type }) => type.startsWith('wq-'))) {
        const kept = deployable.find(({ id }) => id === node.id);
        assert.deepEqual(kept, { ...kept, ...node });
      }
      assert.deepEqual(browser.problems, []);
    });
  }
});
