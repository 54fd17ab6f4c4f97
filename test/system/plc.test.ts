import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { closeForm, openForm } from '../../scripts/browser';
import { freePorts } from '../../scripts/server-process';
import { flowOf, useBrowser } from '../support/editor-page';
import { loadExample, runExample } from '../support/example-flows';
import { eventually } from '../support/real-node-red';

const run = promisify(execFile);
const id = (name) => `wq-plc-example-${name}`;

describe('17 Values for a PLC', () => {
  const openEditor = useBrowser();
  let red, port;

  before(async () => {
    [port] = await freePorts(1);
    const quick = { warmup: 0.5, interval: 0.5 };
    const flow = loadExample('17 Values for a PLC', {
      [id('server')]: { port },
      [id('oxygen')]: quick,
      [id('ph')]: quick,
    });
    const unwired = {
      id: 'inlet',
      type: 'wq-conductivity',
      z: flow[0].id,
      bus: id('bus'),
      address: '0x01',
      x: 400,
      y: 400,
      wires: [[], []],
    };
    red = await runExample([...flow, unwired]);
    await eventually('the server', () => red.output().includes(`Listening on 127.0.0.1:${port}`));
  });
  after(() => red?.stop());

  async function mbpoll(options) {
    const { stdout } = await run('mbpoll', `-m tcp -p ${port} -0 -1 -o 10 ${options} 127.0.0.1`.split(' '));
    return /^\[\d+\]:\s+(\S+)/m.exec(stdout)[1];
  }
  const statusBecomes = (register, status) =>
    eventually(`status ${status}`, async () => (await mbpoll(`-r ${register}`)) === status);

  it('mbpoll reads a good value, and NaN while the probe is held', async () => {
    await statusBecomes(12, '1');
    for (const table of [3, 4]) {
      const oxygen = Number(await mbpoll(`-r 10 -t ${table}:float -B`));
      assert.ok(oxygen > 8 && oxygen < 9.5, String(oxygen));
    }
    await red.press(id('hold'));
    await statusBecomes(12, '4');
    assert.equal(await mbpoll('-r 10 -t 4:float -B'), 'nan');
    await red.press(id('release'));
    await statusBecomes(12, '1');
  });

  it('pymodbus reads it too, and cannot write', async () => {
    await statusBecomes(20, '1');
    // Debian's python3-pymodbus is installed for Debian's own Python.
    const { stdout } = await run('/usr/bin/python3', [join(__dirname, '../support/pymodbus-client.py'), String(port)]);
    const { ph, ...rest } = JSON.parse(stdout);
    assert.ok(Math.abs(ph - 7.4) < 0.1, String(ph));
    assert.deepEqual([rest, red.shown(id('errors'))], [{ slots: 3, status: 1, write: 1, beyond: 2 }, []]);
  });

  it("the form offers the probes' values, warns of slips, and prints the register map", async () => {
    const page = await openEditor(red.url);
    const warnings = async () => (await page.locator('.wq-warning').allInnerTexts()).filter(Boolean).join(' ');
    const saved = async () => (await flowOf(page)).find((node) => node.id === id('server')).slots;
    await openForm(page, id('server'));
    await page.getByRole('button', { name: 'conductivity (mS/cm)' }).click();
    assert.match(await warnings(), /^conductivity\/1 is not wired to this node/);
    await page.getByRole('button', { name: 'saturation (%)' }).click();
    await page.locator('.wq-slot-unit').last().fill('mg/L');
    assert.match(await warnings(), /Tank oxygen reports saturation in %/);
    await page.locator('.wq-slot-topic').last().fill('<b>Pond</b>');
    assert.match(await warnings(), /No sensor node has the topic <b>Pond<\/b>/);

    await page.click('.wq-map summary');
    await page.click('.wq-print');
    const printed = (await page.frameLocator('.wq-print-frame').locator('td, p').allTextContents()).join('|');
    assert.ok(printed.includes(`port ${port}`), printed);
    assert.ok(printed.includes('|22|40023|float32|conductivity/1: conductivity (mS/cm)|24|40025|uint16|'), printed);
    assert.ok(printed.includes('|26|40027|float32|<b>Pond</b>: saturation (mg/L)|'), printed);

    await page.locator('.wq-slot button').nth(1).click();
    assert.match(await warnings(), /Register 14 now has a different meaning/);
    await closeForm(page);
    assert.deepEqual(
      JSON.parse(await saved()).map(({ quantity }) => quantity),
      ['oxygen', 'ph', 'conductivity', 'saturation'],
    );
    assert.deepEqual(page.errors, []);
  });
});
