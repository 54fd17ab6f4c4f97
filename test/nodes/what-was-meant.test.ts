import assert from 'node:assert/strict';
import { probeIn } from '../support/fake-line';
import { sensor, tool, useRig } from '../support/rig';

describe('what the user meant', () => {
  const rig = useRig();
  const start = (settings = {}) =>
    rig.start([sensor('conductivity', settings), tool()], [probeIn('conductivity', 1, { conductivity: 1 })]);
  const show = (msg) => JSON.stringify(msg).slice(0, 90);
  const json = '{"command": "hold"}';

  it('is a hold, however it was typed, pasted or saved', async () => {
    await start();
    const payloads = [
      ...['hold', ' HOLD\r\n', '"hold"', '“Hold”', 'hold;', '\u200bhold\u200e', 'ｈｏｌｄ', Buffer.from('hold\n')],
      ...[`\u200b${json}\x1a`, JSON.stringify(json), { Command: 'hold' }, { ' COMMAND': 'Hold' }],
      { '\uFEFFcommand': 'hold' },
      Buffer.from('\uFEFFhold', 'utf16le'),
      Buffer.from(`\uFEFF${json}`, 'utf16le').swap16(),
      Buffer.from('{"command": "hold", "note": "Müller"}', 'latin1'),
    ];
    for (const msg of [...payloads.map((payload) => ({ payload })), { Command: 'hold', payload: 1797852600000 }]) {
      const answer = await rig.read('n', msg);
      assert.deepEqual([answer.completed, answer.Command], ['hold', undefined], show(msg));
      assert.deepEqual((await rig.read()).flags, ['held']);
      assert.equal((await rig.read('n', { payload: 'release' })).payload.held, false);
    }
  });

  it('is refused with the reason, where a command cannot be made out', async () => {
    await start();
    const cases = [
      ['{“command”: “hold”}', /straight double quotes/],
      ["{'command': 'hold'}", /straight double quotes/],
      ['{\u00a0"command": "hold"}', /no-break/],
      ['{"command": "setCalibration", "k": 1,1}', /decimal point/],
      [`${json}\n${json}`, /one object in each message/],
      ['｛"command"："hold"｝', /not a JSON object/],
      ['"command": "hold"', /not a JSON object/],
      ['command=hold', /not a JSON object/],
      ['cmd = set_calibration', /not a JSON object/],
      [`\x02${json}\x03`, /not a JSON object/],
      ['command\nhold', /not a JSON object/],
      [`'${json}'`, /not a JSON object/],
      [`[${json}]`, /not a JSON object/],
      [`\`\`\`json\n${json}\n\`\`\``, /not a JSON object/],
      [`// lift it\n${json}`, /not a JSON object/],
      ['"{""command"": ""hold""}"', /not a JSON object/],
      [encodeURIComponent(json), /not a JSON object/],
      ['calibrate 1413', /more than a command's name.*"calibrate"/],
      ['setCalibration k=1.1', /more than a command's name/],
      ['hold: true', /more than a command's name/],
      [[{ command: 'hold' }], /is a list/],
      [['hold'], /is a list/],
      [{ comand: 'hold' }, /"comand". Did you mean command/],
      [{ cmd: 'stop' }, /"cmd". Did you mean command/],
      [{ reference: '1413 µS/cm' }, /command is missing/],
      [{ cmd: 'hold' }, /"cmd". Did you mean command/],
      [{ commands: ['hold'] }, /"commands". Did you mean command/],
      [{ command: '', reference: 7, id: 1 }, /command is missing/],
      [{ reference: 1413, unit: 'µS/cm' }, /command is missing/],
      [{ payload: { command: 'hold' } }, /further inside/],
      [{ payload: 'hold' }, /further inside/],
      [{ command: 'read', Command: 'hold' }, /given twice/],
    ].map(([payload, pattern]) => [{ payload }, pattern]);
    cases.push(
      [{ comand: 'hold' }, /the message has the key "comand"/],
      [{ command: 'resetCalibration', payload: '“{"quantity": "orp"}”' }, /must be one JSON object/],
      [{ command: 'resetCalibration', payload: 'quantity=orp' }, /must be one JSON object/],
      [{ payload: 'hold', retain: true }, /retained/],
    );
    for (const [msg, pattern] of cases) {
      const { error } = await rig.send('n', msg);
      assert.match(error?.message ?? `a reading for ${show(msg)}`, new RegExp(`^BAD_INPUT.*${pattern.source}`));
    }
    assert.deepEqual([rig.readings().length, (await rig.read()).flags], [0, []]);
  });

  it('is a read for anything else', async () => {
    await start();
    const payloads = [
      '',
      'tick',
      'holding',
      'cold',
      'stop the pump',
      'start 1',
      'calibrated',
      'read',
      '[1, 2]',
      7,
      true,
    ];
    const objects = [
      [1, 2],
      { id: 1 },
      { k: 1, b: 0, storedIn: 'probe' },
      { command: '' },
      { comment: 'hold' },
      { action: 'start' },
      { cmd: 'read' },
      { probeIds: 1 },
    ];
    for (const payload of [...payloads, ...objects, Buffer.from([1, 0xfe, 3]), 'x '.repeat(100_000)])
      assert.equal((await rig.read('n', { payload, topic: 'hold' })).quality, 'good', show(payload));
  });

  it("is a read for logs and other devices' data, which only share a word with a command", async () => {
    await start();
    const payloads = [
      ...['INFO 2026-12-22 pump on', 'Stop 12:00', 'Backup: 12 files', 'release 1.2.3', 'last command: none'],
      ...['cmd=read', 'id=3&cmd=poll', Buffer.from([1, 3, 2, 0x7b, 0x10]), ['info', 'warn']],
      ...[{ info: 'x' }, { release: '1.2' }, { backup: false }, { action: 'report' }, { command1: 'on' }],
      ...[{ reference: 'order 12' }, { buffer: Buffer.from([1]) }, { probe_id: 4 }, { data: '{"cmd":"x"}' }],
    ];
    await rig.command('setCalibration', { k: 1.1 });
    payloads.push(JSON.stringify(await rig.command('history')));
    for (const payload of payloads) assert.equal((await rig.read('n', { payload })).quality, 'good', show(payload));
  });

  it('is a read, as in release 1.0, for data that only resembles a command', async () => {
    await start();
    const payloads = [
      ...['12-B', '2026/11', '12 B', '4711-0815', '1.2.3'].map((reference) => ({ reference })),
      ...[{ reference: 12, customer: 'A' }, { buffer: '3 of 8' }, { k: '2nd' }, { backup: 'nightly' }],
      ...[{ action: 'hold' }, { hold: true }, { pump: { command: 'stop' } }, { data: json }, [1, 'hold']],
      ...['report format=csv', 'calibrate the scale today', 'the command stop failed', 'resetCalibraton'],
    ];
    for (const payload of payloads) assert.equal((await rig.read('n', { payload })).quality, 'good', show(payload));
  });

  it("is a read with one warning, where a key or a value is a command's name", async () => {
    for (const payload of [{ action: 'hold' }, { hold: true }]) {
      await start();
      for (const msg of [{ payload: { id: 1, mode: 'read' } }, { command: 'read', payload }]) await rig.read('n', msg);
      assert.deepEqual(rig.logged('WARN'), []);
      for (const each of [payload, payload]) assert.equal((await rig.read('n', { payload: each })).quality, 'good');
      assert.equal(rig.logged('WARN').length, 1);
      assert.match(rig.logged('WARN')[0], /address 1 .*send \{"command": "hold"\}/);
    }
  });

  it('is a read whatever the payload, where msg.command says so', async () => {
    await start();
    for (const payload of ['stop', { command: 'on' }, { cmd: 'stop' }, ['stop']])
      assert.equal((await rig.read('n', { command: 'read', payload })).quality, 'good', show(payload));
  });

  it("is a read for another node's result, and a command whatever else the payload says", async () => {
    await start();
    await rig.command('setCalibration', { k: 1.1 });
    for (const command of ['history', 'getCalibration', 'backup', 'report'])
      assert.equal((await rig.read('n', await rig.read('n', { command }))).quality, 'good', command);
    for (const payload of ['reason: cleaning', [{ id: 1 }], 1797852600000])
      assert.equal((await rig.read('n', { command: 'hold', payload })).completed, 'hold');
  });

  it('is not a read for a command that this probe lacks', async () => {
    await start();
    assert.match((await rig.send('n', { payload: 'setCompensation' })).error.message, /^UNSUPPORTED/);
    await rig.refuses(/^UNSUPPORTED.*Did you mean hold\?/, 'hodl');
  });

  it('is both a start and a reading for the bare text start, with no new warm-up each time', async () => {
    await start({ warmup: '' });
    await rig.command('stop');
    assert.equal((await rig.read('n', { payload: 'start' })).payload.conductivity, 1);
    await rig.pass(10);
    assert.deepEqual(rig.messages.at(-1).payload, { measuring: true });
    const asked = performance.now();
    const again = await rig.read('n', { payload: 'Start' });
    assert.deepEqual([again.quality, again.at - asked < 1000], ['good', true]);
    assert.equal((await rig.read('n', { payload: 'start', retain: true })).quality, 'good');
  });

  it('takes keys in any letter case, and lets unrelated ones pass', async () => {
    await start();
    const unrelated = { id: 7, time: 1, node: 'a', mode: 'b', topic: 'c', _k: 3 };
    assert.deepEqual((await rig.command('setCalibration', { k: 1.1, B: 0.01, ...unrelated })).after, {
      k: 1.1,
      b: 0.01,
    });
    const check = await rig.command('check calibration', { REFERENCE: 1.11, stable_for: 6, ...unrelated });
    assert.equal(check.passed, true);
  });

  it('refuses a near miss of an argument, and does nothing', async () => {
    await start();
    for (const [command, args, meant] of [
      ['setCalibration', { k: 1.1, offset: 0.01 }, 'b'],
      ['setCalibration', { b: 0.01, kk: 1.1 }, 'k'],
      ['setCalibration', { k: 1.1, opertor: 'lab' }, 'operator'],
      ['calibrate', { refrence: 1.1 }, 'reference'],
      ['calibrate', { reference: 1100, units: 'µS/cm' }, 'unit'],
      ['calibrate', { reference: 1.1, mroe: true }, 'more'],
      ['calibrate', { reference: 1.1, timeoutMs: 9 }, 'timeout'],
      ['checkCalibration', { reference: 1.1, tolerence: 1 }, 'tolerance'],
      ['hold', { probId: 'YL1' }, 'probeId'],
    ]) {
      await rig.refuses(new RegExp(`^BAD_INPUT.*Did you mean ${meant}\\?`), command, args);
    }
    await rig.refuses(/^BAD_INPUT.*b is given twice/, 'setCalibration', { b: 0.01, B: 0.02 });
    const { payload, flags } = await rig.read();
    assert.deepEqual([payload.conductivity, flags], [1, []]);
  });

  it('applies to the bus tool too', async () => {
    await start();
    assert.equal((await rig.read('tool', { payload: ' Stats\n' })).completed, 'stats');
    assert.equal((await rig.command('scan', { FROM: 1, To: 1 }, 'tool')).devices.length, 1);
    await rig.refuses(/^BAD_INPUT.*Did you mean from\?/, 'scan', { form: 5, to: 6 }, 'tool');
    await rig.refuses(/Did you mean count\?/, 'readRegisters', { address: 1, register: 0, cuont: 2 }, 'tool');
    assert.match((await rig.send('tool', { payload: 'scan 1-10' })).error.message, /more than a command's name/);
  });
});
