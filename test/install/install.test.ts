import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { NODE_PACKAGE, PACKAGE_ROOT } from '../../scripts/node-red-process';
import { useCleanup } from '../support/cleanup';
import { postTo, runFlow } from '../support/real-node-red';
import { boardAt, relay } from '../support/relays';
import { SerialProbes, STATION, stationNodes, stationProbes } from '../support/wired-probes';

const NAME = 'node-red-contrib-water-quality';

describe('the installed package', function () {
  this.timeout(900_000);
  const afterwards = useCleanup();
  let scratch, packed, nodeRed5;
  const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'pipe'] });
  const install = (name, ...packages) => {
    const directory = join(scratch, name);
    mkdirSync(directory);
    writeFileSync(join(directory, 'package.json'), '{ "private": true }');
    npm(directory, 'install', ...packages);
    return directory;
  };

  before(() => {
    scratch = mkdtempSync(join(tmpdir(), 'water-quality-install-'));
    [packed] = Object.values(JSON.parse(npm(PACKAGE_ROOT, 'pack', '--json', '--pack-destination', scratch)));
    // Apart from the project, or this Node.js would shadow the machine's in every npm script.
    nodeRed5 = join(install('runtime', 'node-red@5', `${NODE_PACKAGE}@24`), 'node_modules');
  });
  after(() => rmSync(scratch, { recursive: true, force: true }));

  it('holds only what runs, and is under 450 kB', () => {
    const runs =
      /^(dist\/.*\.(js|html|json|svg)|resources\/.*\.(js|css|html)|examples\/.*\.(json|conf)|package\.json|README\.md|LICENSE)$/;
    assert.deepEqual(
      packed.files.map(({ path }) => path).filter((path) => !runs.test(path)),
      [],
    );
    assert.ok(packed.size < 450_000, `${packed.size} bytes`);
  });

  const sources = { 'npm pack': () => join(scratch, packed.filename), git: () => `git+${pathToFileURL(PACKAGE_ROOT)}` };
  for (const [source, specifier] of Object.entries(sources)) {
    describe(`from ${source}`, () => {
      let userDir;
      before(() => (userDir = install(source.replace(' ', '-'), specifier())));

      // How a deploy is told from a shutdown depends on Node-RED's inner workings. The system tests cover release 4.
      if (source === 'npm pack') {
        it('leaves a relay alone in a deploy on Node-RED 5, and switches it off at SIGTERM', async () => {
          const board = boardAt('coil', 1);
          const line = await new SerialProbes([board]).plugIn();
          afterwards(() => line.close());
          const flow = (name) => [
            { id: 'bus', type: 'wq-bus', path: line.path },
            relay('coil', { name, wires: [['out']] }),
          ];
          const red = await runFlow(flow('Pump'), { userDir, runtime: nodeRed5 });
          afterwards(() => red.stop());
          await postTo(red, '/to/r', { payload: true });
          await red.waitFor('the relay', ({ energised }) => energised);
          for (const type of ['full', 'nodes', 'flows', 'full']) {
            await red.deploy(flow(type), type);
            await delay(1000);
            assert.equal(board.isOn(1), true, type);
          }
          await red.stop();
          assert.equal(board.isOn(1), false);
        });
      }

      for (const major of [4, 5]) {
        it(`loads every node on Node-RED ${major}, and reads through a serial port`, async () => {
          const line = await new SerialProbes(stationProbes()).plugIn();
          afterwards(() => line.close());
          const nodes = [{ id: 'bus', type: 'wq-bus', path: line.path }, ...stationNodes()];
          const red = await runFlow(nodes, { userDir, runtime: major === 5 ? nodeRed5 : undefined });
          afterwards(() => red.stop());
          assert.match(red.output(), new RegExp(`Node-RED version: v${major}\\.`));

          const response = await fetch(`${red.url}/nodes/${NAME}`, { headers: { accept: 'application/json' } });
          const sets = (await response.json()).nodes;
          const expected = [
            'bus',
            'bus-tool',
            'probe',
            'alarm',
            'control',
            'relay',
            'plc',
            'export',
            ...STATION.map(({ type }) => type),
          ].map((type) => `wq-${type}`);
          assert.deepEqual(sets.flatMap(({ types, err }) => err ?? types).sort(), expected.sort());
          for (const { type, water } of STATION) {
            const { payload } = await red.waitFor(type, (msg) => msg.sensor?.type === type);
            assert.deepEqual(payload, { ...payload, ...water });
          }
        });
      }
    });
  }
});
