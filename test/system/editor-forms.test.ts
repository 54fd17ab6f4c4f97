import assert from 'node:assert/strict';
import { closeForm, openForm } from '../../scripts/browser';
import { readBusSettings } from '../../src/line/master/settings';
import { deviceFor, DEVICES } from '../../src/probes/devices/catalogue';
import { NODE_DECLARATIONS } from '../../scripts/node-declarations';
import { listOf } from '../../src/browser/editor/declaration';
import { CompensationInputs } from '../../src/node-red/sensor/compensation-inputs';
import { readSensorSettings } from '../../src/probes/sensors/settings';
import { Fields } from '../../src/common/fields';
import { helpOf } from '../../scripts/build-help';
import { PACKAGE_ROOT, startNodeRed } from '../../scripts/node-red-process';
import { flowOf, onTab, TAB, useBrowser } from '../support/editor-page';

const SENSOR_TYPES = DEVICES.filter(({ model }) => !model).map(({ type }) => `wq-${type}`);
const settingsOf = (type) => listOf(NODE_DECLARATIONS[type].settings);
const BUSES = [
  { id: 'bus', type: 'wq-bus', transport: 'simulator' },
  { id: 'bare-bus', type: 'wq-bus' },
  { id: 'odd-bus', type: 'wq-bus', transport: 'RTU-TCP', host: '${HOST}', port: 4001, retries: 0, echo: '${ECHO}' },
];
const NODES = onTab([
  ...[...SENSOR_TYPES, 'wq-probe', 'wq-bus-tool'].map((type) => ({ id: type, type, bus: 'bus' })),
  { id: 'no-bus', type: 'wq-ph', name: '<img src=x onerror=console.error(1)>', measures: 'ORP' },
  { id: 'numbers', type: 'wq-conductivity', bus: 'bus', address: 11, interval: 0, unit: 'uS/cm', tdsFactor: 0.5 },
  { id: 'sources', type: 'wq-oxygen', bus: 'bus', address: '0x0C', pressure: 990, salinity: 's', salinityType: 'MSG' },
  { id: 'text', type: 'wq-jumo-oxygen', bus: 'bus', address: 13, quietBus: 'false', unit: '${UNIT}', samples: null },
  { id: 'variable', type: 'wq-jumo-turbidity', bus: 'bus', address: '${ADDRESS}', quietBus: '${QUIET}' },
  { id: 'display', type: 'wq-ec-controller', bus: 'bus', address: 15, measures: 'resistivity', unit: 'kohm.cm' },
]);

/** What the runtime makes of a node's settings. It throws if it refuses them. */
async function runtimeReads(type, values) {
  const fields = new Fields(values, 'BAD_CONFIG');
  if (type === 'wq-bus') return readBusSettings(fields);
  const device = deviceFor(type.slice(3), fields);
  const { driver, ...settings } = readSensorSettings(fields, device);
  const { compensator } = new CompensationInputs({ util: { normalisePropertyExpression() {} } }, null, fields, device);
  return { ...settings, variant: driver.variant, conditions: await compensator.current() };
}

describe('the editor forms', () => {
  const openEditor = useBrowser();
  let red, page;
  before(async () => {
    red = await startNodeRed({ flows: [TAB, ...BUSES, ...NODES] });
    page = await openEditor(red.url);
  });
  after(() => red?.stop());
  afterEach(async () => {
    if (await page.locator('.red-ui-tray').count()) await closeForm(page, 'cancel');
    assert.deepEqual(page.errors.splice(0), []);
  });

  const saved = async (id) => (await flowOf(page)).find((node) => node.id === id);
  const row = (name) => page.locator(`[data-setting="${name}"]`);
  const shownRows = () =>
    page.locator('[data-setting]:visible').evaluateAll((rows) => rows.map((r) => r.dataset.setting));
  const type = async (name, text) => {
    await row(name).locator('input:visible').fill('');
    await row(name).locator('input:visible').pressSequentially(text);
  };

  it('open and close with no change to the flow, and with all their text', async () => {
    const before = await flowOf(page);
    for (const { id } of [...BUSES, ...NODES]) {
      await openForm(page, id);
      assert.doesNotMatch(
        await page.locator('.wq-form').innerHTML(),
        /(>|placeholder=")[^<>"]*(setting|find|test)\.\w/,
        id,
      );
      await closeForm(page);
      assert.equal(await page.evaluate('RED.nodes.dirty()'), false, id);
    }
    assert.deepEqual(await flowOf(page), before);
  });

  it('accept and refuse the same values as the runtime', async () => {
    const numbers = [-11, -10, -1, 0, 0.05, 0.1, 1, 1.5, 2, 3, 10, 11, 70, 71, 100, 101, 255, 256, 299, 300, 499, 500];
    const large = [1200, 1201, 10_000, 10_001, 60_000, 60_001, 65_535, 65_536, 4e6, 4e6 + 1, 31_622_400, 31_622_401];
    const texts = ['', ' ', ' 2 ', '1,5', '1,013', '1013,25', '0x0A', '1e2', '7abc', 'a\tb', 'TRUE', 'yes', true, null];
    const choices = [
      'uS/cm',
      'ppm',
      'FNU',
      'PSU',
      'g/l',
      'Mohm cm',
      'ORP',
      'tds',
      'percent',
      'Even',
      'off',
      'simulator',
      'Yosemitech COD',
      'ph, ORP',
      ', ',
      ['oxygen', 'sugar'],
      [],
      { values: [{ name: 'a', register: 0, type: 'int16' }] },
    ];
    const contexts = [
      ...['serial', 'modbus-tcp', 'simulator'].map((transport) => ['wq-bus', { transport, path: 'p', host: 'h' }]),
      ...SENSOR_TYPES.map((each) => [each, {}]),
      ['wq-probe', {}, 'model'],
      ...DEVICES.filter(({ model }) => model).flatMap(({ model, settings }) =>
        [...Object.keys(settings), 'wipeInterval', 'unit'].map((name) => ['wq-probe', { model, fitted: 'ph' }, name]),
      ),
      ['wq-conductivity', { measures: 'salinity' }],
      ['wq-oxygen', { salinity: 'payload', salinityType: 'msg' }, 'compensationMaxAge'],
      ['wq-ec-controller', { unit: 'mS/cm' }],
      ...['tds', 'salinity', 'resistivity'].map((measures) => ['wq-ec-controller', { measures }, 'unit']),
    ];
    const cases = contexts.flatMap(([nodeType, base, only]) =>
      settingsOf(nodeType)
        .filter(({ name }) => (only ? name === only : name !== 'bus'))
        .flatMap(({ name }) =>
          [...numbers, ...large, ...texts, ...choices].map((value) => ({ ...base, [name]: value })),
        )
        .map((values) => ({ ...values, type: nodeType })),
    );
    const verdicts = await page.evaluate(
      (nodes) =>
        nodes.map((node) =>
          Object.entries(RED.nodes.getType(node.type).defaults).every(
            ([name, { validate }]) => !validate || validate.call(node, node[name], {}) === true,
          ),
        ),
      cases,
    );
    for (const [index, node] of cases.entries()) {
      const isAccepted = await runtimeReads(node.type, node).then(Boolean, () => false);
      assert.equal(verdicts[index], isAccepted, JSON.stringify(node));
    }
    assert.ok(verdicts.includes(true) && verdicts.includes(false));
  });

  it("show the runtime's defaults", async () => {
    for (const nodeType of ['wq-bus', ...SENSOR_TYPES]) {
      const required = { 'wq-bus': { transport: 'rtu-tcp', host: 'h' }, 'wq-ec-controller': { unit: 'mS/cm' } }[
        nodeType
      ];
      const shown = Object.fromEntries(settingsOf(nodeType).map((setting) => [setting.name, setting.default]));
      assert.deepEqual(
        await runtimeReads(nodeType, { ...shown, ...required }),
        await runtimeReads(nodeType, { ...required }),
      );
    }
  });

  it('validate as one types, and say why', async () => {
    await openForm(page, 'wq-oxygen');
    for (const [name, text, problem] of [
      ['address', '300', 'Give a whole number from 1 to 255.'],
      ['address', '0x0A', ''],
      ['address', '${ADDRESS}', ''],
      ['pressure', '101.3', 'Give a number from 500 to 1200 hPa.'],
      ['pressure', '1,013', 'This could be two numbers. Write 1.013 or 1013.'],
      ['pressure', '998,5', ''],
    ]) {
      await type(name, text);
      assert.equal(await row(name).locator('.wq-problem').textContent(), problem, text);
      assert.equal((await row(name).locator('.input-error:visible').count()) > 0, problem !== '', text);
    }
  });

  it('save what was changed and nothing else, as one step to undo', async () => {
    const before = await saved('numbers');
    await openForm(page, 'numbers');
    assert.equal(await page.inputValue('#node-input-unit'), 'µS/cm');
    await page.fill('#node-input-interval', '');
    await page.fill('#node-input-address', '21');
    await page.selectOption('#node-input-bus', 'odd-bus');
    await closeForm(page);
    assert.deepEqual(await saved('numbers'), { ...before, interval: '', address: '21', bus: 'odd-bus' });
    assert.equal(await page.evaluate('RED.nodes.node("odd-bus").users.length'), 1);
    await page.evaluate('RED.history.pop()');
    assert.deepEqual(await saved('numbers'), before);
  });

  it('take a compensation value from a message, and the quiet bus from its box', async () => {
    await openForm(page, 'text');
    await row('pressure').locator('.red-ui-typedInput-type-select').click();
    await page.click('.red-ui-typedInput-options:visible a[value="msg"]');
    await page.click('.wq-form summary');
    await type('compensationMaxAge', '600');
    assert.equal(await page.isChecked('#node-input-quietBus'), false);
    await page.check('#node-input-quietBus');
    await closeForm(page);
    const { pressure, pressureType, compensationMaxAge, quietBus, unit } = await saved('text');
    assert.deepEqual(
      [pressure, pressureType, compensationMaxAge, quietBus, unit],
      ['payload.pressure', 'msg', '600', true, '${UNIT}'],
    );
  });

  it("ask for the controller's unit again when its quantity changes", async () => {
    await openForm(page, 'display');
    assert.equal(await page.inputValue('#node-input-unit'), 'kΩ·cm');
    await page.selectOption('#node-input-measures', 'tds');
    assert.deepEqual(await row('unit').locator('option').allTextContents(), ['Choose…', 'mg/L', 'ppm', 'g/L']);
    await closeForm(page);
    assert.equal(await page.evaluate('RED.nodes.node("display").valid'), false);
  });

  it('say how long the membrane lasts', async () => {
    await openForm(page, 'wq-jumo-oxygen');
    assert.match(await page.innerText('.wq-membrane'), /about 1\.9 years/);
    await type('interval', '1');
    assert.match(await page.innerText('.wq-membrane'), /about 12 days/);
    await type('interval', '60');
    await page.click('.wq-form summary');
    await type('samples', '10');
    assert.match(await page.innerText('.wq-membrane'), /about 2 months/);
  });

  it("show only the chosen transport's fields, and the serial ports to pick from", async () => {
    const ports = [{ path: '/dev/serial/by-id/usb-<b>adapter', detail: '<img src=x>' }];
    await page.route('**/water-quality/ports*', (route) => route.fulfill({ json: { ports } }), { times: 1 });
    await openForm(page, 'bare-bus');
    assert.deepEqual(await shownRows(), ['name', 'transport', 'path', 'baudRate']);
    await page.click('.wq-port');
    assert.equal(await page.inputValue('#node-config-input-path'), ports[0].path);
    assert.equal(await page.locator('.wq-port :is(b, img)').count(), 0);
    await page.selectOption('#node-config-input-transport', 'modbus-tcp');
    assert.deepEqual(await shownRows(), ['name', 'transport', 'host', 'port', 'baudRate']);
    await page.selectOption('#node-config-input-transport', 'simulator');
    assert.deepEqual(await shownRows(), ['name', 'transport']);
  });

  it('label the nodes and their outputs, and have an icon for each kind', async () => {
    const labels = await page.locator('.red-ui-flow-node-label').allTextContents();
    for (const label of ['pH #1', 'Oxygen #0x0C', 'bus tool', NODES.find(({ id }) => id === 'no-bus').name]) {
      assert.ok(labels.includes(label), `${label} is not among ${labels}`);
    }
    const outputs = 'n = RED.nodes.node("wq-ph"); [0, 1].map((index) => n._def.outputLabels.call(n, index))';
    assert.deepEqual(await page.evaluate(outputs), ['readings', 'command results']);
    for (const nodeType of Object.keys(NODE_DECLARATIONS).filter((each) => each !== 'wq-bus')) {
      const icon = await page.evaluate(`RED.utils.getNodeIcon(RED.nodes.getType("${nodeType}"))`);
      assert.match(icon, new RegExp(`${nodeType}.svg$`));
      assert.match(await (await fetch(`${red.url}/${icon}`)).text(), /^<svg/);
    }
  });

  it('have their help', async () => {
    for (const nodeType of Object.keys(NODE_DECLARATIONS)) {
      const help = await page.evaluate(`RED.nodes.getNodeHelp("${nodeType}")`);
      assert.ok(helpOf(PACKAGE_ROOT, nodeType).includes(help.trim()) && help.includes('<h3>'), nodeType);
    }
  });
});
