import assert from 'node:assert/strict';
import { bytes, floats, hex, readReply, withCrc } from '../support/bytes';
import { probeIn } from '../support/fake-line';
import { near } from '../support/near';
import { serving } from '../support/register-map';
import { sensor, tool, useRig } from '../support/rig';

const verdictOf = ({ payload, quality, flags }) => [payload, quality, flags];
/** The data of a reply, as words. */
const wordsOf = (reply) => bytes(reply).subarray(3, -2).toString('hex').match(/..../g).join(' ');

describe('a Hamilton Arc probe', () => {
  const rig = useRig();
  const BY_VOLUME = wordsOf('01 03 14 00 10 00 00 7B C4 41 A8 00 00 00 00 00 00 00 00 CF 8D 42 7B C0 30');
  const TEMPERATURE = wordsOf('01 03 14 00 04 00 00 2A E0 41 D1 00 00 00 00 00 00 C2 20 00 00 43 02 70 E5');
  const PH = wordsOf('01 03 14 10 00 00 00 CD 0C 40 80 00 00 00 00 00 00 00 00 00 00 41 60 77 0D');
  const NONE = '0000 0000 0000 0000';
  const VISIFERM = { 1031: `444F 554F 314D 3430 ${NONE}`, 1311: `3032 3637 0000 0000 ${NONE}`, 2409: TEMPERATURE };
  /** From 0 to 100, with 8.25 unless told otherwise. */
  const channel = (unit, status = '0000', value = '0000 4104') =>
    `${unit} 0000 ${value} ${status} 0000 0000 0000 0000 42C8`;

  async function start(model, registers) {
    await rig.start([sensor('probe', { model })]);
    rig.line.tamper = serving(registers);
  }
  async function readOxygen(registers) {
    await start('hamilton-oxygen', { ...VISIFERM, ...registers });
    const { payload, quality, flags } = await rig.read();
    return [payload.oxygen, quality, flags];
  }

  it("gives the manual's pH and temperature", async () => {
    await start('hamilton-ph', { 2089: PH, 2409: TEMPERATURE });
    const { payload, quality } = await rig.read();
    assert.equal(quality, 'good');
    near(payload.ph, 4.025, 0.001);
    near(payload.temperature, 26.146, 0.001);
  });

  it('follows the unit at each reading, and names one that it does not take', async () => {
    const registers = { ...VISIFERM, 2089: channel('0080') };
    await start('hamilton-oxygen', registers);
    const first = await rig.read();
    assert.deepEqual([first.payload.oxygen, first.units.oxygen, first.sensor.serial], [8.25, 'mg/L', '2076']);
    registers[2089] = channel('0020', '0000', '0000 420C');
    const { payload, quality } = await rig.read();
    assert.deepEqual([payload.saturation, payload.oxygen, quality], [35, undefined, 'good']);
    assert.match(rig.status().text, /35/);
    registers[2089] = BY_VOLUME;
    await rig.refuses(/^BAD_CONFIG.*set to % by volume/, 'read');
  });

  it('converts a temperature in °F', async () => {
    await start('hamilton-oxygen', { ...VISIFERM, 2089: channel('0080'), 2409: channel('0008', '0000', '0000 4288') });
    assert.equal((await rig.read()).payload.temperature, 20);
  });

  it('keeps its values with a warning, which it puts into words', async () => {
    const result = await readOxygen({ 2089: channel('0080', '0008'), 4735: `0000 0000 0004 0000 ${NONE}` });
    assert.deepEqual(result, [8.25, 'uncertain', ['probe-warning']]);
    assert.deepEqual((await rig.read()).sensor.warnings, ['its cap should be replaced']);
    assert.match(rig.logged('WARN').join(), /its cap should be replaced/);
    assert.deepEqual((await rig.command('info')).warnings, ['its cap should be replaced']);
  });

  it('gives no value for -999, for an error, or while it is not measuring', async () => {
    const failed = [undefined, 'bad', ['probe-warning', 'measurement-failed']];
    assert.deepEqual(await readOxygen({ 2089: channel('0080', '0008', 'C000 C479') }), failed);
    assert.deepEqual(await readOxygen({ 2089: channel('0080', '0008'), 4735: `0000 8000 0000 0000 ${NONE}` }), failed);
    const noCap = { 2089: channel('0080', '0010'), 4799: `0000 0000 0001 0000 ${NONE}` };
    assert.deepEqual(await readOxygen(noCap), [undefined, 'bad', ['cap-missing', 'probe-fault']]);
  });

  it('is refused by the node of the other kind', async () => {
    await rig.start([sensor('probe', { model: 'hamilton-oxygen' })], [probeIn('hamilton-ph', 1)]);
    await rig.refuses(/^BAD_CONFIG.*Hamilton.*use wq-probe with model hamilton-ph/, 'read');
  });

  it('is calibrated in the unit that it is set to, and its replacement starts without that correction', async () => {
    const probe = Object.assign(probeIn('hamilton-oxygen', 1, { saturation: 100 }), { unitBit: 5, gain: 0.9 });
    await rig.start([sensor('probe', { model: 'hamilton-oxygen', holdOff: 0 })], [probe]);
    await rig.pass(1000);
    await rig.command('calibrate', { reference: 100 });
    near((await rig.read()).payload.saturation, 100, 0.01);
    Object.assign(probe, { serial: '9999', gain: 0.8 });
    near((await rig.read()).payload.saturation, 80, 0.01);
  });

  it('takes another address at the specialist level, and is left alone if its password was changed', async () => {
    const probe = Object.assign(probeIn('hamilton-oxygen', 1), { password: 1234 });
    await rig.start([sensor('probe', { model: 'hamilton-oxygen' })], [probe]);
    await rig.refuses(/password/, 'setAddress', { address: 3 });
    probe.password = 16_021_966;
    const writes = [];
    rig.line.tamper = (request) => void (request[1] === 16 && writes.push(hex(request)));
    await rig.command('setAddress', { address: 3 });
    assert.deepEqual(writes, [
      '01 10 10 BF 00 04 08 00 30 00 00 79 CE 00 F4 97 E7',
      '01 10 0F FF 00 02 04 00 03 00 00 0D 5B',
    ]);
  });
});

describe('an In-Situ RDO', () => {
  const rig = useRig();
  const block = (value, words) => `${value} 0000 ${words} 0000 0000 0030`;
  const PRO_X = {
    9000: '001F 000A AE61',
    37: wordsOf('01 03 10 41 04 00 00 00 14 00 75 00 00 00 00 00 00 00 30 0B 4C'),
    45: block('41B4', '0001 0001 0000'),
    53: block('42BF', '0015 00B1 0000'),
  };
  const BLUE = {
    9000: '0023 000A AE61',
    37: block('4104', '0000 0075 0014'),
    45: block('41B4', '0000 0001 0001'),
    53: block('42BF', '0000 00B1 0015'),
  };
  const ALL = { temperature: 22.5, oxygen: 8.25, saturation: 95.5 };
  const REST = { temperature: 22.5, saturation: 95.5 };
  const PRO = { 9000: '000C 000A AE61', 37: PRO_X[37], 45: PRO_X[45] };

  for (const [what, registers, expected] of [
    ['a PRO-X', PRO_X, [ALL, 'good', []]],
    ['a Blue, with its words swapped', BLUE, [ALL, 'good', []]],
    ['a Blue whose manual is wrong', { ...PRO_X, 9000: BLUE[9000] }, [ALL, 'good', []]],
    ['a PRO without saturation', PRO, [{ temperature: 22.5, oxygen: 8.25 }, 'good', []]],
    ['a true 0', { ...PRO_X, 37: block('0000', '0014 0075 0000') }, [{ ...ALL, oxygen: 0 }, 'good', []]],
    ['a failed 0', { ...PRO_X, 37: block('0000', '0014 0075 0003') }, [REST, 'bad', ['probe-fault']]],
    [
      'a 0 of an unconfirmed quality',
      { ...PRO_X, 37: block('0000', '0014 0075 0004') },
      [REST, 'bad', ['probe-fault']],
    ],
    ['a missing cap', { ...PRO_X, 37: block('0000', '0014 0075 0007') }, [REST, 'bad', ['cap-missing']]],
    ['an expired cap', { ...BLUE, 37: block('4104', '0005 0075 0014') }, [ALL, 'uncertain', ['probe-warning']]],
    ['µg/L', { ...PRO_X, 37: block('43FA', '0014 0076 0000') }, [{ ...ALL, oxygen: 0.5 }, 'good', []]],
    ['an unknown unit', { ...PRO_X, 37: block('4104', '0014 0001 0000') }, [REST, 'bad', ['wrong-unit']]],
  ]) {
    it(`reads ${what}`, async () => {
      await rig.start([sensor('probe', { model: 'insitu-rdo' })]);
      rig.line.tamper = serving(registers);
      const reading = await rig.read();
      assert.deepEqual([...verdictOf(reading), reading.sensor.serial], [...expected, '700001']);
    });
  }

  it('takes another address although it sleeps', async () => {
    const probe = probeIn('insitu-rdo', 1);
    await rig.start([sensor('probe', { model: 'insitu-rdo' })], [probe]);
    await rig.pass(20_000);
    await rig.command('setAddress', { address: 7 });
    assert.deepEqual([probe.address, (await rig.read()).quality], [7, 'good']);
  });
});

describe('an energy meter that answers function 04', () => {
  const rig = useRig();

  // In the controller's order, the last has a temperature of 20.1 °C and a main value of 1413.
  for (const data of [
    floats('BE', 230, 231, 229, 4),
    floats('BE', 230.1, 0, 0, 0.4),
    bytes('43 66 41 A0 43 66 44 B0 43 66 00 00 40 80 00 00'),
  ]) {
    it(`is no controller, for the scan or the node: ${hex(data)}`, async () => {
      await rig.start([sensor('ec-controller', { unit: 'µS/cm' }), tool()]);
      rig.line.tamper = (request) => withCrc(request[1] === 4 ? `01 04 10 ${hex(data)}` : '01 83 02');
      assert.deepEqual((await rig.command('scan', { to: 1 }, 'tool')).devices, [{ address: 1, type: 'unknown' }]);
      assert.deepEqual(verdictOf(await rig.read()), [{}, 'bad', ['not-a-number']]);
    });
  }
});

describe('an absurdly small float', () => {
  const rig = useRig();

  it('is left out by a built-in driver too', async () => {
    await rig.start([sensor('ph', { warmup: 0 })], [probeIn('ph', 1, { ph: 7 })]);
    rig.line.tamper = (request) => (request[2] === 0x24 ? readReply(1, floats('LE', 9e-33)) : undefined);
    const { payload, quality, flags } = await rig.read();
    assert.deepEqual([payload.temperature, quality, flags], [undefined, 'bad', ['not-a-number']]);
  });
});
