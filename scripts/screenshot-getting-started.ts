/** Follows docs/getting-started.md in Chromium, with a simulated probe on a pseudo-terminal, and takes its pictures. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Locator, Page } from 'playwright-core';
import { SerialPort } from 'serialport';
import { OxygenProbe } from '../src/probes/simulator/oxygen';
import { respond } from '../src/probes/simulator/simulator';
import { closeForm, launchChromium, waitForEditor } from './browser';
import { PACKAGE_ROOT, startNodeRed } from './node-red-process';
import { openTerminalPair } from './pseudo-terminal';

const TANK = { temperature: 18, saturation: 78 };
const PHONE = { width: 390, height: 740 };
const SETTLING_TIME = 180_000;

const picture = (name: string): { path: string } => ({
  path: join(PACKAGE_ROOT, 'docs', 'images', `start-${name}.png`),
});
const button = (page: Page, name: string | RegExp): Locator => page.getByRole('button', { name, exact: true });
const field = (page: Page, label: string): Locator =>
  page.locator('.red-ui-tray').last().getByLabel(label, { exact: true });

async function drag(page: Page, from: Locator, x: number, y: number): Promise<void> {
  await from.hover();
  await page.mouse.down();
  await page.mouse.move(x, y, { steps: 10 });
  await page.mouse.up();
}

async function addNode(editor: Page, type: string, x: number, y: number): Promise<Locator> {
  const nodes = editor.locator('.red-ui-flow-node-group');
  const count = await nodes.count();
  await drag(editor, editor.locator(`.red-ui-palette-node[data-palette-type="${type}"]`), x, y);
  return editor.locator(`[id="${await nodes.nth(count).getAttribute('id')}"]`);
}

async function open(node: Locator): Promise<void> {
  await node.locator('.red-ui-flow-node').dblclick();
  await node.page().locator('#node-dialog-ok').click({ trial: true });
}

async function deploy(editor: Page, status: RegExp): Promise<void> {
  await editor.click('#red-ui-header-button-deploy');
  await editor.locator('.red-ui-flow-node-status-label', { hasText: status }).waitFor({ timeout: 60_000 });
}

async function readFirstValue(editor: Page, path: string): Promise<Locator> {
  const node = await addNode(editor, 'wq-oxygen', 320, 160);
  await open(node);
  await field(editor, 'Name').fill('Tank 1');
  await editor.click('#node-input-btn-bus-add');
  await field(editor, 'Serial port').fill(path);
  await field(editor, 'Name').fill('Line 1');
  await button(editor, 'Add').click();
  await editor.locator('#node-config-dialog-ok').waitFor({ state: 'detached' });
  await button(editor, /Find probes/).click();
  await button(editor, 'Use').waitFor();
  await button(editor, /Stop/).click();
  await editor.locator('.red-ui-tray').screenshot(picture('find'));
  await button(editor, 'Use').click();
  await button(editor, /Test read/).click();
  await editor.locator('.wq-result', { hasText: /Good.*mg\/L/s }).waitFor({ timeout: 60_000 });
  await closeForm(editor);
  await deploy(editor, /mg\/L/);
  return node;
}

async function tryAlarm(editor: Page, phone: Page, sensor: Locator): Promise<void> {
  const alarm = await addNode(editor, 'wq-alarm', 600, 160);
  const input = await alarm.locator('.red-ui-flow-port-input').boundingBox();
  if (!input) throw new Error('The alarm node has no input.');
  await drag(editor, sensor.locator('.red-ui-flow-port-output').first(), input.x + 5, input.y + 5);
  await open(alarm);
  await field(editor, 'Name').fill('Low oxygen');
  await button(editor, 'oxygen (mg/L)').click();
  await field(editor, 'Low limit').fill('15');
  await field(editor, 'Hysteresis').fill('1');
  await closeForm(editor);
  await deploy(editor, /^low/);

  await phone.goto(new URL('water-quality/', editor.url()).href);
  await button(phone, /^Acknowledge/)
    .first()
    .waitFor();
  await phone.screenshot({ ...picture('alarm'), clip: { x: 0, y: 0, width: PHONE.width, height: 500 } });
  await button(phone, /^Acknowledge/)
    .first()
    .click();

  await open(alarm);
  await field(editor, 'Low limit').fill('5');
  await closeForm(editor);
  await deploy(editor, /^ok/);
  await editor.screenshot({ ...picture('flow'), clip: { x: 180, y: 80, width: 680, height: 130 } });
}

async function calibrate(phone: Page, probe: OxygenProbe): Promise<void> {
  for (const name of ['Tank 1', 'Calibrate', 'Hold the probe']) await button(phone, name).click();
  probe.dip({ ...TANK, saturation: 100 });
  await phone.getByRole('radio', { name: /^100/ }).check();
  await button(phone, /^Measure in 100/).click();
  await button(phone, 'Apply the calibration').waitFor({ timeout: SETTLING_TIME });
  await phone.screenshot(picture('review'));
  for (const name of ['Apply the calibration', 'Next: put it back']) await button(phone, name).click();
  probe.dip(TANK);
  await phone.waitForTimeout(40_000);
  await button(phone, 'It is back: release it').click();
  await phone.getByText('Released', { exact: true }).waitFor();
}

async function makePictures(): Promise<void> {
  const undos: (() => unknown)[] = [];
  try {
    const folder = mkdtempSync(join(tmpdir(), 'water-quality-'));
    undos.push(() => rmSync(folder, { recursive: true }));
    const [near, far] = [join(folder, 'ttyUSB0'), join(folder, 'probe')];
    const pair = await openTerminalPair(near, far);
    undos.push(() => pair.close());
    const probe = new OxygenProbe(1, {});
    probe.gain = 0.95;
    probe.dip(TANK, true);
    const port = new SerialPort({ path: far, baudRate: 9600 });
    undos.push(() => new Promise((resolve) => port.close(resolve)));
    port.on('data', (request: Buffer) => port.write(respond([probe], request) ?? ''));
    const red = await startNodeRed({ flows: [{ id: 'tab', type: 'tab', label: 'Flow 1' }] });
    undos.push(() => red.stop());
    const browser = await launchChromium();
    undos.push(() => browser.close());

    const editor = await browser.newPage({ viewport: { width: 1300, height: 760 } });
    const phone = await browser.newPage({ viewport: PHONE, locale: 'en-GB' });
    await editor.goto(red.url);
    await waitForEditor(editor);
    await tryAlarm(editor, phone, await readFirstValue(editor, near));
    await calibrate(phone, probe);
    console.log('Wrote the pictures start-*.png in docs/images.');
  } finally {
    for (const undo of undos.reverse()) await undo();
  }
}

void makePictures();
