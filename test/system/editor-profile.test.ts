import assert from 'node:assert/strict';
import { closeForm, openForm } from '../../scripts/browser';
import { startNodeRed } from '../../scripts/node-red-process';
import { PRESETS } from '../../src/probes/devices/custom/presets';
import { readProfile } from '../../src/probes/devices/custom/read-profile';
import { withCrc } from '../support/bytes';
import { flowOf, onTab, TAB, testRead, useBrowser } from '../support/editor-page';
import { SerialProbes } from '../support/wired-probes';

// A real SEN0681's reply: 90.86 %, 6.551 mg/L and 22.85 °C.
const REPLY = withCrc(Buffer.from('01030c3f689b0640d1a59d41b6ca02', 'hex'));
const MARKUP = '<img src=x onerror=console.error(1)>';
const PROFILE = {
  values: [
    { name: 'saturation', register: 0, type: 'float32', order: 'CDAB', scale: 100, unit: MARKUP, min: 1, max: 500 },
    { name: 'oxygen', register: '0x2', type: 'float32' },
    { name: 'temperature', register: 4, type: 'float32' },
  ],
};

describe("a custom probe's profile in the editor", () => {
  const openEditor = useBrowser();
  let red, page, line;
  before(async () => {
    line = await new SerialProbes([]).plugIn();
    line.tamper = () => REPLY;
    red = await startNodeRed({ flows: [TAB] });
    page = await openEditor(red.url);
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await page.evaluate((bus) => void RED.nodes.import([bus]), { id: 'bus', type: 'wq-bus', path: line.path });
  });
  after(async () => {
    await red?.stop();
    await line?.close();
  });
  afterEach(async () => {
    if (await page.locator('.red-ui-tray').count()) await closeForm(page, 'cancel');
    assert.equal(await page.locator('img[src="x"]').count(), 0);
    assert.deepEqual(page.errors.splice(0), []);
  });

  let id = 0;
  async function open(profile?) {
    const nodes = onTab([{ id: `probe${++id}`, type: 'wq-probe', bus: 'bus', model: 'custom', profile }]);
    await page.evaluate((all) => void RED.nodes.import(all), nodes);
    await openForm(page, `probe${id}`);
  }
  async function save() {
    await closeForm(page);
    const { profile } = (await flowOf(page)).find((node) => node.id === `probe${id}`);
    return { profile, isValid: await page.evaluate(`RED.nodes.node("probe${id}").valid`) };
  }
  const field = (name, row = 0, part = 'values') =>
    page.locator(`[data-part="${part}"]`).nth(row).locator(`[data-field="${name}"]`);
  const fault = () => page.locator('.wq-fault').textContent();

  it('is written row by row, with a status word and reads', async () => {
    await open();
    await page.click('.wq-add-values');
    await page.keyboard.type('ph');
    await field('register').fill('"0x10"');
    await field('type').selectOption('uint16');
    await field('scale').fill('0.01');
    await page.click('.wq-add-values');
    await page.keyboard.type('spare');
    await page.click('.wq-add-values');
    await page.keyboard.type('temperature');
    await page.getByLabel('Remove value 2').click();
    await page.click('.wq-profile summary');
    await field('register', 0, 'status').fill('20');
    await field('ok', 0, 'status').pressSequentially('0, 2');
    await page.click('.wq-add-reads');
    await field('register', 0, 'reads').fill('16');
    await field('count', 0, 'reads').fill('5');
    await field('table', 0, 'profile').selectOption('input');
    const { profile, isValid } = await save();
    assert.equal(isValid, true);
    await page.locator('#red-ui-workspace-chart').getByText('Custom ph #1').waitFor();
    assert.deepEqual(JSON.parse(profile), {
      table: 'input',
      values: [
        { name: 'ph', register: '0x10', type: 'uint16', scale: 0.01 },
        { name: 'temperature', register: '0x12', type: 'uint16' },
      ],
      status: { register: 20, ok: [0, 2] },
      reads: [{ register: 16, count: 5 }],
    });
  });

  it('gives a value its own status word and unit checks, and shows what the probe has there', async () => {
    await open({
      values: [
        { name: 'a', register: 0, type: 'uint16' },
        { name: 'b', register: 1, type: 'uint16' },
      ],
      reads: [{ register: 0, count: 6 }],
    });
    await page.locator('.wq-add-valueStatus').last().click();
    assert.match(await fault(), /value 2 .*status: register is missing/);
    assert.equal(await field('register', 0, 'valueStatus').getAttribute('aria-invalid'), 'true');
    await page.keyboard.type('0002H');
    await field('uncertain', 0, 'valueStatus').pressSequentially('others');
    await field('absent', 1).pressSequentially('0, 0xFFFF');
    for (const register of ['9', '3']) {
      await page.locator('.wq-add-expect').last().click();
      await page.keyboard.type(register);
    }
    await page.getByLabel('Remove this unit check of value 2').first().click();
    await field('equals', 0, 'expect').fill('117');
    assert.match(
      await testRead(page),
      /Its status \w{4} A warning Its register 3 \w{4} It is \d+, but the profile expects 117/,
    );
    assert.deepEqual(JSON.parse((await save()).profile).values[1], {
      ...{ name: 'b', register: 1, type: 'uint16', absent: [0, '0xFFFF'] },
      status: { register: '0002H', uncertain: 'others' },
      expect: [{ register: 3, equals: 117 }],
    });
  });

  it('stays as it was saved, as an object, as text, as a variable or broken, until it is changed', async () => {
    for (const [given, isValid] of [
      [PROFILE, true],
      [JSON.stringify(PROFILE), true],
      ['${PROFILE}', true],
      ['{"values": [', false],
      [{ values: 'none' }, false],
    ]) {
      await open(given);
      await page.click('.wq-copy');
      assert.deepEqual(await save(), { profile: given, isValid });
    }
  });

  it("gets the runtime's errors, beside the field", async () => {
    await open(PROFILE);
    await field('register', 1).fill('40003');
    assert.match(
      await fault(),
      /^profile, value 2 \("oxygen"\): register 40003 looks like .* write 2, with table holding/,
    );
    assert.equal(await field('register', 1).getAttribute('aria-invalid'), 'true');
    await field('name', 1).fill(MARKUP);
    const shown = await fault();
    const { profile, isValid } = await save();
    assert.equal(isValid, false);
    assert.throws(() => readProfile(profile), { detail: shown });
  });

  it('is pasted and copied as JSON', async () => {
    await open();
    await page.click('.wq-toggle');
    await page.keyboard.insertText('{"values": [{"name": "a", "register": 0, "type": "int16", "colour": 1}]}');
    assert.match(await fault(), /there is no field "colour"/);
    await page.fill('.wq-json', `\uFEFF${JSON.stringify(PROFILE).replaceAll('"name"', '“name”')}\r\n`);
    assert.equal(await fault(), '');
    await page.click('.wq-toggle');
    assert.equal(await field('unit').inputValue(), MARKUP);
    await page.click('.wq-copy');
    assert.deepEqual(JSON.parse(await page.evaluate('navigator.clipboard.readText()')), PROFILE);
  });

  it('is filled by each preset, which can be undone', async () => {
    await open(PROFILE);
    await page.selectOption('.wq-presets', 'renke-oxygen');
    assert.match(await page.innerText('.wq-notice'), /4800 baud.*address 1\. The bus has 9600 baud\. Based on/);
    await page.click('.wq-undo');
    assert.equal(await field('unit').inputValue(), MARKUP);
    for (const preset of PRESETS) {
      await page.selectOption('.wq-presets', preset.id);
      assert.deepEqual(JSON.parse(await page.inputValue('#node-input-profile')), preset.profile);
    }
  });

  it('shows the raw words and all four byte orders for a bad value, and takes the one that is clicked', async () => {
    await open(PROFILE);
    assert.match(await testRead(page), /^Bad .* out-of-range.* saturation 3F68 9B06 90\.86\d* -1\.1e-20 /);
    assert.match(await page.innerText('[data-value="temperature"]'), /41B6 CA02\s+22\.8486/);
    await page.click('[data-value="saturation"] [data-order="ABCD"]');
    await page.locator('.wq-good').waitFor();
    assert.equal(await field('order').inputValue(), 'ABCD');
    assert.ok((await page.innerText('[data-quantity="saturation"]')).includes(MARKUP));
  });
});
