import assert from 'node:assert/strict';
import { busFor } from '../../src/node-red/bus-node';
import { registerControlNode } from '../../src/node-red/control/control-node';
import { relayFaults } from '../../src/node-red/relay/relay-faults';
import { registerRelayNode } from '../../src/node-red/relay/relay-node';
import { runRelayTest } from '../../src/node-red/relay/relay-test';
import { Fields } from '../../src/common/fields';
import { readRelaySettings } from '../../src/plant/relay/settings';
import { bytes } from '../support/bytes';
import { onRequest, probeIn } from '../support/fake-line';
import { boardAt, changesDuring, offTimeOf, relay } from '../support/relays';
import { sensor, tool, useRig } from '../support/rig';

const TIMER_BOARDS = ['waveshare', 'eletechsup'];
const MODELS = [...TIMER_BOARDS, 'coil'];

describe('wq-relay', () => {
  let api;
  const rig = useRig(registerRelayNode, registerControlNode, (RED) => (api = RED));
  async function start(model, settings = {}, behaviour = {}, others = [], probes = []) {
    const board = boardAt(model, 1, behaviour);
    await rig.start([relay(model, settings), ...others], [board, ...probes]);
    await rig.pass(500);
    return board;
  }
  /** Resolves with the error's text, if there is one. */
  const set = async (payload, more = {}, id = 'r') => (await rig.send(id, { payload, ...more })).error?.message;
  const outputs = () => rig.readings('r').map(({ payload, energised }) => [payload, energised]);
  const writes = () => rig.line.requests.filter(({ frame }) => frame[1] === 5 || frame[1] === 6).map(({ hex }) => hex);

  // The frames of the makers' manuals. Waveshare's has 0.7 s, so its CRC is not compared.
  for (const [model, on, off] of [
    ['waveshare', '01 05 02 00 00 64', '01 05 00 00 00 00 CD CA'],
    ['eletechsup', '01 06 00 01 06 0A 5B AD', '01 06 00 01 02 00 D9 6A'],
    ['coil', '01 05 00 00 FF 00 8C 3A', '01 05 00 00 00 00 CD CA'],
  ]) {
    it(`switches a ${model} board with its manual's frames, and reports each change`, async () => {
      const board = await start(model, { lease: 10 });
      assert.deepEqual([await set(true), board.isOn(1)], [undefined, true]);
      assert.deepEqual([await set(true), await set(false), board.isOn(1)], [undefined, undefined, false]);
      assert.deepEqual([writes().length, writes()[0].slice(0, on.length), writes()[1]], [2, on, off]);
      assert.deepEqual(outputs(), [
        [true, true],
        [false, false],
      ]);
    });
  }

  it('reads an Eletechsup board as its manual does, and never writes to a device that answers otherwise', async () => {
    await rig.start([relay('eletechsup')]);
    rig.line.tamper = onRequest('01 03 00 01 00 01 D5 CA', () => bytes('01 03 02 00 01 79 84'));
    await rig.pass(3000);
    assert.equal(writes()[0], '01 06 00 01 02 00 D9 6A');

    const profile = JSON.stringify({ values: [{ name: 'orp', register: 1, type: 'int16', unit: 'mV' }] });
    await rig.start([relay('eletechsup', { lease: 2 })], [probeIn('custom', 1, { orp: 230 }, { profile })]);
    assert.match(await set(true), /^BAD_REPLY: .*neither on nor off/);
    await rig.pass(20_000);
    assert.deepEqual(writes(), []);
  });

  it('takes the usual words, and refuses anything else without counting it as an input', async () => {
    const board = await start('coil', { channel: 7, silentAfter: 20 });
    for (const [word, isOn] of [
      [1, true],
      [0, false],
      [' ON ', true],
      [Buffer.from('off'), false],
      ['true', true],
    ]) {
      assert.deepEqual([await set(word), board.isOn(7), board.isOn(1)], [undefined, isOn, false]);
    }
    await rig.pass(15_000);
    for (const bad of [2, '', null, undefined, {}, 'yes', Date.now()]) assert.match(await set(bad), /^BAD_INPUT/);
    assert.match(await set(true, { retain: true }), /^BAD_INPUT: .*retained/);
    await rig.pass(6000);
    assert.deepEqual([board.isOn(7), rig.status('r').text], [false, 'off, no input']);
  });

  it('lets an inverted load run until it is told to stop, and when its input falls silent', async () => {
    const board = await start('waveshare', { invert: true });
    assert.equal(board.isOn(1), false);
    await set(false);
    await rig.pass(179_000);
    assert.equal(board.isOn(1), true);
    await rig.pass(2000);
    assert.deepEqual(outputs(), [
      [false, true],
      [true, false],
    ]);
  });

  for (const model of TIMER_BOARDS) {
    for (const repeat of ['restarts', 'ignored']) {
      for (const off of ['cancels', 'leavesTimer', 'ignored']) {
        describe(`on a ${model} board where a repeat is "${repeat}" and off is "${off}"`, () => {
          const begin = async () => {
            const board = await start(model, { lease: 10, silentAfter: 0 }, { repeat, off });
            await set(true);
            return board;
          };

          it('stays energised or says why not, and lets go within a lease when the line dies', async () => {
            const board = await begin();
            const offTime = offTimeOf(board);
            await rig.pass(95_000);
            if (repeat === 'restarts') assert.deepEqual([offTime(), rig.logged('WARN')], [0, []]);
            else
              assert.ok(offTime() < 9 * 350 && /does not restart its timer/.test(rig.logged('WARN')), `${offTime()}`);
            rig.line.swallow = () => true;
            await rig.pass(10_000);
            assert.equal(board.isOn(1), false);
            assert.match(rig.errorTexts('r').join(), /^TIMEOUT/);
          });

          it('ends at "off", or reports that it could not', async () => {
            const board = await begin();
            const cannotEnd = model === 'waveshare' && repeat === 'ignored' && off === 'ignored';
            const askedAt = performance.now();
            const error = await set(false);
            assert.ok(performance.now() - askedAt < 1200);
            assert.deepEqual([board.isOn(1), /^VERIFY_FAILED/.test(error)], [cannotEnd, cannotEnd]);
            const changes = await changesDuring(rig, board, 12_000);
            assert.deepEqual(
              changes.map(([, isOn]) => isOn),
              cannotEnd ? [false] : [],
            );
            assert.equal(rig.status('r').text, 'off');
          });
        });
      }
    }
  }

  for (const zeroTime of ['ignored', 'latches']) {
    it(`ends an Eletechsup timer that ignores "off", where a time of 0 is "${zeroTime}"`, async () => {
      const board = await start('eletechsup', {}, { off: 'ignored', zeroTime });
      await set(true);
      assert.deepEqual([await set(false), board.isOn(1)], [undefined, false]);
    });
  }

  for (const model of MODELS) {
    it(`puts a ${model} board right after a restart, or when someone else switches it`, async () => {
      const board = await start(model);
      board.force(1, true);
      await rig.pass(5200);
      assert.equal(board.isOn(1), false);
      await set(true);
      board.powerUp();
      await rig.pass(5200);
      assert.deepEqual([board.isOn(1), outputs().map(([isOn]) => isOn)], [true, [true, false, true, false, true]]);
      assert.match(rig.logged('WARN').join(), /found energised.*was de-energised/);
    });

    it(`reports a ${model} board that confirms a command and ignores it, once, behind an adapter that echoes`, async () => {
      const board = await start(model, {}, { ignoresCommands: true });
      rig.line.tamper = (request, reply) => Buffer.concat([request, reply ?? Buffer.alloc(0)]);
      await rig.pass(6000);
      assert.match(await set(true), /^VERIFY_FAILED: address 1 .*relay 1 is not energised/);
      await rig.pass(30_000);
      assert.deepEqual([rig.errorTexts('r').length, outputs(), rig.status('r').fill], [1, [], 'red']);
      board.ignoresCommands = false;
      await rig.pass(2000);
      assert.deepEqual([outputs(), rig.status('r').text], [[[true, true]], 'on']);
    });

    it(`does not let a ${model} board chatter through deploys, and lets go at a shutdown`, async () => {
      const board = await start(model, { lease: 3 });
      await set(true);
      const offTime = offTimeOf(board);
      for (const [round, type] of ['full', 'nodes', 'flows', 'full', 'full'].entries()) {
        await rig.deploy([relay(model, { lease: 3, name: `Pump ${round}` })], type);
        await rig.pass(round * 1500);
      }
      assert.deepEqual([offTime(), rig.errors, outputs()], [0, [], [[true, true]]]);
      await rig.restart(() => assert.equal(board.isOn(1), false));
      await rig.pass(10_000);
      assert.equal(board.isOn(1), false);
    });
  }

  for (const [edit, nodes] of Object.entries({
    'is deleted': [],
    'is disabled': [relay('coil', { d: true })],
    'gets another channel': [relay('coil', { channel: 2 })],
    'gets a bad setting': [relay('coil', { channel: 'x' })],
    'is inverted': [relay('coil', { invert: true })],
    'is replaced': [relay('coil', { id: 'other' })],
    'gets a rival': [relay('coil'), relay('coil', { id: 'other' })],
    'gets a probe at its address': [relay('coil'), sensor('ph')],
  })) {
    for (const type of ['full', 'nodes']) {
      it(`lets go when its node ${edit} (${type} deploy)`, async () => {
        const board = await start('coil');
        await set(true);
        await rig.deploy(nodes, type);
        await rig.pass(1000);
        assert.deepEqual([board.isOn(1), board.isOn(2)], [false, false]);
      });
    }
  }

  for (const type of ['full', 'nodes']) {
    it(`lets go soon after a ${type} deploy, unless its control node repeats its output`, async () => {
      const board = await start('coil', { silentAfter: 0 });
      for (const isRepeated of [true, false]) {
        await set(true, { controlId: 'c' });
        await rig.deploy(undefined, type);
        if (isRepeated) await set(true, { controlId: 'c' });
        await rig.pass(5500);
        assert.equal(board.isOn(1), isRepeated);
      }
    });
  }

  for (const type of ['full', 'flows', 'nodes']) {
    it(`keeps a control's pump running through a ${type} deploy, and stops it when the wire is removed`, async () => {
      const acid = { id: 'c', type: 'wq-control', quantity: 'ph', action: 'lower', setpoint: 7, band: 0.2, repeat: 0 };
      const flow = (wires, name) => [
        sensor('ph', { address: 2, interval: 2, wires: [['c'], []] }),
        { ...acid, wires, name },
      ];
      const board = await start('waveshare', {}, {}, flow([['r']], 'A'), [probeIn('ph', 2, { ph: 8 })]);
      await rig.pass(5000);
      const offTime = offTimeOf(board);
      await rig.deploy([relay('waveshare'), ...flow([['r']], 'B')], type);
      await rig.pass(20_000);
      assert.equal(offTime(), 0);
      await rig.deploy([relay('waveshare'), ...flow([[]], 'B')], type);
      await rig.pass(5500);
      assert.equal(board.isOn(1), false);
    });
  }

  it('warns of two controls that disagree, and lets go for a simulated probe', async () => {
    const board = await start('coil');
    await set(false, { controlId: 'one' });
    await set(true, { controlId: 'other' });
    assert.match(rig.logged('WARN').join(), /Two control nodes/);
    assert.match(await set(true, { simulated: true }), /^BAD_INPUT: .*simulated probe/);
    assert.equal(board.isOn(1), false);
  });

  it('raises one error for a dead board however often its input repeats, and lists it until it returns', async () => {
    const board = await start('waveshare', { name: 'Acid' }, {}, [relay('coil', { id: 'bad', channel: 0 })]);
    const listed = () =>
      relayFaults()
        .map(({ name, error }) => `${name} ${error.split(':')[0]}`)
        .sort();
    await set(true);
    board.offline = true;
    for (let repeat = 0; repeat < 9; repeat++) await rig.pass(10_000).then(() => set(true));
    assert.deepEqual([rig.errorTexts('r').length, listed()], [1, ['Acid TIMEOUT', 'Unnamed relay BAD_CONFIG']]);
    board.offline = false;
    await rig.pass(17_000);
    await rig.deploy([relay('waveshare', { name: 'Acid' })], 'nodes');
    assert.deepEqual(listed(), []);
  });

  it('does not count a deploy as an input', async () => {
    const board = await start('coil', { silentAfter: 20 });
    await set(true);
    for (let round = 0; round < 3; round++) await rig.pass(7000).then(() => rig.deploy());
    await rig.pass(500);
    assert.equal(board.isOn(1), false);
  });

  it('sends no old "on" after a newer "off", and switches off as soon as the line returns', async () => {
    const board = await start('coil');
    rig.line.tamper = onRequest('01 05 00 00 FF', () => null);
    void rig.post('r', { payload: true });
    await rig.pass(100);
    rig.line.unplug();
    assert.match(await set(false), /^BUS_DOWN/);
    assert.equal(board.isOn(1), true);
    rig.line.refusal = undefined;
    await rig.pass(4000);
    assert.deepEqual([board.isOn(1), rig.line.sent('01 05 00 00 FF').length], [false, 1]);
  });

  for (const model of TIMER_BOARDS) {
    it(`keeps renewing a ${model} board during a thorough scan, beside four dead probes and seven more relays`, async () => {
      const dead = [2, 3, 4, 5].map((address) => sensor('ph', { id: `p${address}`, address, interval: 1 }));
      const channels = [2, 3, 4, 5, 6, 7, 8];
      const more = channels.map((channel) => relay(model, { id: `r${channel}`, channel, lease: 3 }));
      const board = await start(model, { lease: 3 }, {}, [...dead, ...more, tool()]);
      await set(true);
      for (const channel of channels) await set(channel % 2, {}, `r${channel}`);
      const offTime = offTimeOf(board);
      await rig.command('scan', { from: 1, to: 8, thorough: true }, 'tool');
      assert.deepEqual([offTime(), rig.errorTexts('r'), rig.logged('WARN')], [0, [], []]);
      assert.deepEqual(
        channels.filter((channel) => board.isOn(channel)),
        [3, 5, 7],
      );
    });
  }

  it('goes on the line within two exchanges when that is full', async () => {
    const addresses = [2, 3, 4, 5, 6, 7, 8, 9];
    const sensors = addresses.map((address) => sensor('conductivity', { id: `p${address}`, address, interval: 0.001 }));
    await start(
      'waveshare',
      {},
      {},
      sensors,
      addresses.map((address) => probeIn('conductivity', address)),
    );
    for (let round = 0; round < 60; round++) {
      await rig.pass(137 * (round % 7) + (round % 10 === 0 ? 4900 : 0));
      const before = rig.line.requests.length;
      await set(round % 2 === 0);
      assert.ok(rig.line.requests.slice(before, before + 2).some(({ frame }) => frame[1] === 5));
    }
  });

  it("refuses both nodes on one channel, two models at one address, and a probe's address", async () => {
    const second = relay('coil', { id: 'second', name: 'Other' });
    for (const [other, expected] of [
      [second, /^BAD_CONFIG: .*switches channel 1 too.*"Other"/],
      [{ ...second, channel: 2, model: 'waveshare' }, /^BAD_CONFIG: .*this board is waveshare/],
      [sensor('ph'), /^BAD_CONFIG: .*reads a probe at this address/],
    ]) {
      await start('coil', {}, {}, [other]);
      assert.match(rig.errorTexts('r').join(), expected);
      assert.match(await set(true), expected);
      if (other.id === 'second') assert.match(await set(true, {}, 'second'), /^BAD_CONFIG/);
      assert.deepEqual(writes(), []);
    }
    await start('eletechsup', { lease: 256 });
    assert.match(await set(true), /^BAD_CONFIG: .*255 seconds or less/);
  });

  describe("the form's Test", () => {
    function test(model, controller = new AbortController()) {
      const findings = [];
      const bus = busFor(api, new Fields({ bus: 'bus' }, 'BAD_CONFIG'));
      const settings = readRelaySettings(new Fields({ model }, 'BAD_CONFIG'));
      return runRelayTest(bus, settings, controller.signal, (finding) => findings.push(finding)).then(
        () => findings.join(' '),
        (error) => error.message,
      );
    }

    for (const [model, behaviour, expected] of [
      ['waveshare', {}, 'repeatRestarts switchesOff'],
      ['waveshare', { repeat: 'ignored', off: 'ignored' }, 'repeatIgnored offWaitsForTimer'],
      ['eletechsup', { off: 'ignored' }, 'repeatRestarts offNeedsShortTimer'],
      ['eletechsup', { repeat: 'adds' }, 'repeatAdds switchesOff'],
      ['coil', {}, 'switchesOff noTimer'],
    ]) {
      it(`finds ${expected} on a ${model} board, whose node then carries on`, async () => {
        const board = await start(model, {}, behaviour);
        assert.deepEqual([await rig.until(test(model)), board.isOn(1)], [`switchesOn ${expected}`, false]);
        await rig.pass(1000);
        board.force(1, true);
        await rig.pass(6000);
        assert.equal(board.isOn(1), false);
      });
    }

    it('lets go when it is stopped, gives way to the deployed node, and does not start beside another test', async () => {
      const board = await start('coil');
      const controller = new AbortController();
      const stopped = test('coil', controller);
      await rig.pass(1000);
      assert.match(await test('coil'), /^BUSY/);
      assert.equal(board.isOn(1), true);
      controller.abort(new Error('stopped'));
      assert.deepEqual([await rig.until(stopped), board.isOn(1)], ['stopped', false]);

      const displaced = test('coil');
      await rig.pass(1000);
      await set(true);
      assert.match(await rig.until(displaced), /^CANCELLED/);
      assert.match(await test('coil'), /^BUSY/);
      await rig.pass(3000);
      assert.equal(board.isOn(1), true);
    });
  });

  for (const [load, type, quantity, sign, invert] of [
    ['aerator', 'oxygen', 'oxygen', 1, true],
    ['acid', 'ph', 'ph', -1, false],
    ['base', 'ph', 'ph', 1, false],
  ]) {
    it(`moves a simulated tank's ${quantity} with its ${load} load, after a lag`, async () => {
      const settings = { address: 20, invert, silentAfter: 0, simulatedLoad: load, simulatedProbe: 9 };
      await rig.start([relay('waveshare', settings), sensor(type, { address: 9 })], [], { transport: 'simulator' });
      const after = async (ms) => sign * (await rig.pass(ms).then(() => rig.read())).payload[quantity];
      await set(false);
      const [first, drifted] = [await after(10_000), await after(100_000)];
      await set(true);
      const [atOnce, later] = [await after(2000), await after(60_000)];
      assert.ok(
        drifted < first - 0.1 && Math.abs(atOnce - drifted) < 0.05 && later > drifted + 0.3,
        `${[first, drifted, atOnce, later]}`,
      );
    });
  }
});
