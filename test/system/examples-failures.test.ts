import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { freePorts } from '../../scripts/server-process';
import { loadExample, runExample, watchResending } from '../support/example-flows';
import { reading } from '../support/readings';
import { eventually } from '../support/real-node-red';

/** Stands for InfluxDB, or for a proxy in front of it. `answer` is the status and the body for each write. */
async function startDatabase() {
  const database = { answer: [204, ''], writes: [], url: '', close: () => server.close() };
  const server = createServer(async (request, response) => {
    const body = await text(request);
    const [status, reply] = database.answer;
    if (request.url.startsWith('/write')) database.writes.push({ body, status, at: performance.now() });
    response.writeHead(Number(status), { connection: 'close' }).end(reply);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  database.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  return database;
}

describe('the examples, when what they write to fails', () => {
  const RETRY = 500;
  const INFLUX_EXAMPLES = { 'wq-influx': '11 InfluxDB', 'wq-store': '14 InfluxDB centre' };
  const databases = {};
  let red, folder;

  before(async () => {
    folder = mkdtempSync(join(tmpdir(), 'water-quality-csv-'));
    const [port] = await freePorts(1);
    const flows = [
      ...loadExample('06 Log to CSV', {}, { LOG_FOLDER: folder }),
      ...loadExample('13 Buffered station', {}, { MAX_WAITING: 3 }),
      ...watchResending('wq-buffered'),
    ];
    for (const [z, name] of Object.entries(INFLUX_EXAMPLES)) {
      databases[z] = await startDatabase();
      const quick = { [`${z}-batch`]: { count: '1' }, [`${z}-resend`]: { nbRateUnits: RETRY / 1000 } };
      flows.push(...loadExample(name, quick, { INFLUX_URL: databases[z].url, MAX_WAITING: 30 }));
    }
    // Only the test sends readings, and no broker is there.
    const nodes = flows
      .filter(({ type }) => !['wq-oxygen', 'wq-ph', 'wq-conductivity'].includes(type))
      .map((node) => (node.type === 'mqtt-broker' ? { ...node, broker: '127.0.0.1', port } : node));
    red = await runExample(nodes, { doors: ['wq-csv-row', 'wq-buffered-pack', 'wq-influx-export', 'wq-store-export'] });
  });

  after(async () => {
    await red?.stop();
    for (const z of Object.keys(databases)) databases[z].close();
    rmSync(folder, { recursive: true });
  });

  for (const [z, name] of Object.entries(INFLUX_EXAMPLES)) {
    describe(name, () => {
      let count = 0;
      const writesOf = (ph) => databases[z].writes.filter(({ body }) => body.includes(` ph=${ph} `));
      const isStored = (ph) => writesOf(ph).some(({ status }) => status === 204);
      async function sendReading(answer) {
        databases[z].answer = answer;
        const ph = ++count;
        await red.send(`${z}-export`, reading({ ph }));
        await eventually('the first attempt', () => writesOf(ph).length > 0);
        return ph;
      }

      it("keeps a batch after a proxy's page, whatever its status", async () => {
        const sent = [];
        for (const status of [200, 202, 400, 404, 502]) sent.push(await sendReading([status, '<html>Sign in</html>']));
        databases[z].answer = [204, ''];
        await eventually('every batch', () => sent.every(isStored));
      });

      it('resends one batch at a time under 401, and all of them quickly afterwards', async () => {
        const sent = [];
        while (sent.length < 20) sent.push(await sendReading([401, '{"error":"authorization failed"}']));
        const { writes } = databases[z];
        const [from, since] = [writes.length, performance.now()];
        await eventually('four resends', () => writes.length >= from + 4);
        assert.ok(writes[from + 3].at - since > RETRY, 'the resends were not paced');
        databases[z].answer = [204, ''];
        await eventually('every batch', () => sent.every(isStored), 16 * RETRY);
        for (const ph of sent) assert.equal(writesOf(ph).filter(({ status }) => status === 204).length, 1);
      });

      it('reports the lines that InfluxDB itself refuses, and does not resend them', async () => {
        const refusal = '{"error":"partial write: field type conflict"}';
        const refused = await sendReading([400, refusal]);
        await red.waitFor(`${z}-refused`, (shown) => shown === refusal);
        const later = await sendReading([503, '']);
        databases[z].answer = [204, ''];
        await eventually('the later batch', () => isStored(later));
        assert.equal(writesOf(refused).length, 1);
      });

      it('says so when its queue is full, and stores again afterwards', async () => {
        assert.deepEqual(red.shown(`${z}-dropped`), []);
        await eventually('a lost batch', () => sendReading([401, '']).then(() => red.shown(`${z}-dropped`).length > 0));
        databases[z].answer = [204, ''];
        await eventually('the queue to take a batch again', async () => {
          const lost = red.shown(`${z}-dropped`).length;
          const ph = await sendReading([503, '']);
          databases[z].answer = [204, ''];
          await eventually('its fate', () => isStored(ph) || red.shown(`${z}-dropped`).length > lost);
          return isStored(ph);
        });
        assert.deepEqual(red.shown(`${z}-errors`), []);
      });
    });
  }

  it('13 Buffered station keeps no more than its limit while its broker is away, and says so', async () => {
    const send = (topic) => red.send('wq-buffered-pack', reading({ ph: 7 }, { topic }));
    for (const topic of ['a', 'b', 'c']) await red.after(() => send(topic), 'unconfirmed');
    assert.equal(await red.after(() => send('d'), 'wq-buffered-dropped'), 'water/station-1/reading/d');
    assert.equal(red.shown('unconfirmed').at(-1).text, '3');
  });

  describe('06 Log to CSV', () => {
    const send = () => red.send('wq-csv-row', reading({ oxygen: 12.5 }, { timestamp: Date.UTC(2024, 1, 3) }));
    const log = () => red.after(send, 'wq-csv-written');
    let file, header, row;
    const content = () => readFileSync(file, 'utf8');

    before(async () => {
      file = await log();
      [header, row] = content().split(/(?<=\r\n)/);
      assert.match(row, /,12\.5,"mg\/L",/);
    });

    it('leaves no part of a row or a header when the disk is full', async () => {
      // A limit on the size of files cuts a write short, as a full disk does.
      const limitTo = (bytes) => execFileSync('prlimit', [`--pid=${red.child.pid}`, `--fsize=${bytes}:`]);
      for (const earlier of [header + row, '']) {
        writeFileSync(file, earlier);
        limitTo(Buffer.byteLength(earlier) + 40);
        try {
          assert.match(await red.after(send, 'wq-csv-errors'), /EFBIG/);
        } finally {
          limitTo('unlimited');
        }
        assert.equal(content(), earlier);
        await log();
        assert.equal(content(), (earlier || header) + row);
      }
    });

    it('removes what a power cut has left of a row', async () => {
      for (const rest of [row.slice(0, row.indexOf('2.5')), '\0'.repeat(10_000)]) {
        writeFileSync(file, header + row);
        appendFileSync(file, rest);
        await log();
        assert.equal(content(), header + row + row);
      }
    });
  });
});
