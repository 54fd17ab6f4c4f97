import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../scripts/node-red-process';
import { EXAMPLE_NAMES, loadExample, loadReleasedExample, runExample } from '../support/example-flows';
import { RELEASED_SCENARIOS, SCENARIOS } from '../support/example-scenarios';

/** These need a broker, a database, a browser or a shorter warm-up. */
const TESTED_ELSEWHERE = {
  '07 MQTT station': 'mqtt.test.ts',
  '08 MQTT centre': 'mqtt.test.ts',
  '09 Dashboard': 'dashboard.test.ts',
  '10 More probes': 'more-probes.test.ts',
  '11 InfluxDB': 'influxdb.test.ts',
  '12 Home Assistant': 'home-assistant.test.ts',
  '13 Buffered station': 'many-stations.test.ts',
  '14 InfluxDB centre': 'many-stations.test.ts',
  '15 Aeration': '../nodes/control-examples.test.ts',
  '16 pH dosing': '../nodes/control-examples.test.ts',
  '17 Values for a PLC': 'plc.test.ts',
};

describe('the examples', () => {
  const nodes = EXAMPLE_NAMES.flatMap((name) => loadExample(name));

  it('each have a test', () => {
    assert.deepEqual([...Object.keys(SCENARIOS), ...Object.keys(TESTED_ELSEWHERE)].sort(), [...EXAMPLE_NAMES].sort());
    for (const [name, file] of Object.entries(TESTED_ELSEWHERE)) {
      assert.ok(readFileSync(join(__dirname, file), 'utf8').includes(name), `${file} does not name ${name}`);
    }
  });

  it('each explain themselves in a comment', () => {
    for (const name of EXAMPLE_NAMES) {
      assert.ok(
        loadExample(name).some((node) => node.type === 'comment' && node.info),
        name,
      );
    }
  });

  it('share no id, and have no wire that leads nowhere', () => {
    const ids = new Set(nodes.map((node) => node.id));
    assert.equal(ids.size, nodes.length);
    const targets = nodes.flatMap((node) => [node.wires ?? [], node.links ?? [], node.scope ?? []].flat(2));
    assert.deepEqual(
      targets.filter((id) => !ids.has(id)),
      [],
    );
  });

  it('use every node of the package', () => {
    const manifest = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'));
    const used = new Set(nodes.map((node) => node.type).filter((type) => type.startsWith('wq-')));
    assert.deepEqual([...used].sort(), Object.keys(manifest['node-red'].nodes).sort());
  });

  it('need the dashboard package only for the dashboard', () => {
    const needing = EXAMPLE_NAMES.filter((name) => loadExample(name).some((node) => node.type.startsWith('ui-')));
    assert.deepEqual(needing, ['09 Dashboard']);
  });

  it('reach only the simulator and localhost, and keep the timing that real probes need', () => {
    for (const node of nodes) {
      if (node.type === 'wq-bus') assert.equal(node.transport, 'simulator');
      if (node.type === 'mqtt-broker') assert.equal(node.broker, 'localhost');
      if (node.type === 'wq-jumo-oxygen') assert.ok(node.interval >= 60, node.id);
      assert.ok(!node.warmup && !node.holdOff, node.id);
    }
  });

  it('need no function node to act on readings or to keep them', () => {
    for (const name of EXAMPLE_NAMES.filter((each) =>
      /alarm|InfluxDB|Home Assistant|Buffered|PLC|Aeration|dosing/.test(each),
    )) {
      assert.ok(!loadExample(name).some((node) => node.type === 'function'), name);
    }
  });

  describe('all in one Node-RED', function () {
    this.timeout(240_000);
    const editions = [
      { title: 'as shipped', load: loadExample, scenarios: SCENARIOS, doors: ['wq-csv-row'] },
      {
        title: 'as first released',
        load: loadReleasedExample,
        scenarios: RELEASED_SCENARIOS,
        doors: ['wq-alarm-oxygen', 'wq-alarm-decide', 'wq-csv-row'],
      },
    ];

    before(async () => {
      // They wait out real warm-ups and settling times, so they run side by side.
      for (const edition of editions) {
        const { load, scenarios, doors } = edition;
        const home = (edition.home = mkdtempSync(join(tmpdir(), 'water-quality-home-')));
        const flows = Object.keys(scenarios).flatMap((name) => load(name));
        edition.red = await runExample(flows, { doors, env: { HOME: home, USERPROFILE: home } });
        edition.outcomes = {};
        for (const [name, scenario] of Object.entries(scenarios)) {
          edition.outcomes[name] = Promise.allSettled([scenario(edition.red, home)]);
        }
      }
    });

    after(async () => {
      for (const { red, home } of editions) {
        await red?.stop();
        if (home) rmSync(home, { recursive: true });
      }
    });

    for (const edition of editions) describe(edition.title, () => testEdition(edition));
  });

  function testEdition(edition) {
    for (const name of Object.keys(SCENARIOS)) {
      it(`${name} does what its comment says`, async () => {
        const [{ status, reason }] = await edition.outcomes[name];
        if (status === 'rejected') throw reason;
      });
    }

    it('log no error', () => assert.doesNotMatch(edition.red.output(), /\[error\]/));

    it('the CSV file keeps its one header over a deploy, and gets a new one if it was removed', async () => {
      const { red, home } = edition;
      const folder = join(home, 'water-quality-logs');
      const assertOneHeader = () => {
        for (const file of readdirSync(folder)) {
          const text = readFileSync(join(folder, file), 'utf8');
          assert.ok(text.startsWith('\uFEFFtime,probe,'));
          assert.equal(text.split('time,probe,').length, 2);
        }
      };
      const reading = { payload: {}, units: {}, flags: [], sensor: {}, timestamp: Date.UTC(2001, 1, 3) };
      const log = () =>
        red.after(
          () => red.send('wq-csv-row', reading),
          'wq-csv-written',
          (file) => file.endsWith('2001-02-03.csv'),
        );
      await red.redeploy();
      const file = await log();
      assertOneHeader();
      rmSync(file);
      await log();
      assertOneHeader();
    });
  }

  it('the released alarm is on from the start, and stays on, if the probe never gives a reading', async () => {
    const flow = loadReleasedExample(
      '03 Low-oxygen alarm',
      { 'wq-alarm-oxygen': { interval: 0 } },
      { SILENT_AFTER: 2 },
    );
    const red = await runExample(flow);
    try {
      await red.waitFor('wq-alarm-alarm', ({ reason }) => reason === 'no reading for 2 s');
      assert.deepEqual(
        red.shown('wq-alarm-alarm').map(({ payload, reason }) => [payload, reason]),
        [
          [true, 'no reading yet'],
          [true, 'no reading for 2 s'],
        ],
      );
    } finally {
      await red.stop();
    }
  });
});
