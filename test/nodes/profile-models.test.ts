import assert from 'node:assert/strict';
import { PROFILE_MODELS } from '../../src/probes/devices/models';
import { withCrc } from '../support/bytes';
import { near } from '../support/near';
import { sensor, useRig } from '../support/rig';

/** A probe that has nothing but these registers, and shares no code with the driver or the simulator. */
function serving(registers, functionCode = 3) {
  const words = new Map(
    Object.entries(registers).flatMap(([first, text]) => text.split(' ').map((word, at) => [Number(first) + at, word])),
  );
  return (request) => {
    const [first, count] = [request.readUInt16BE(2), request.readUInt16BE(4)];
    const data = Array.from({ length: count }, (_, at) => words.get(first + at));
    const byte = (number) => number.toString(16).padStart(2, '0');
    if (request[1] !== functionCode || data.includes(undefined)) return withCrc(`01 ${byte(0x80 | request[1])} 02`);
    return withCrc(`01 ${byte(functionCode)} ${byte(2 * count)} ${data.join('').match(/../g).join(' ')}`);
  };
}

describe('a model with plain registers', () => {
  const rig = useRig();
  async function read(model, registers, functionCode) {
    await rig.start([sensor('probe', { model })]);
    rig.line.tamper = serving(registers, functionCode);
    return rig.read();
  }

  for (const { id, example, profile } of PROFILE_MODELS) {
    it(`${id} reads the example from ${example.source}`, async () => {
      const functionCode = profile.table === 'input' ? 4 : 3;
      const { payload, quality, sensor: described } = await read(id, example.registers, functionCode);
      assert.deepEqual([quality, described.type, described.model], ['good', 'probe', id]);
      assert.deepEqual(Object.keys(payload).sort(), Object.keys(example.payload).sort());
      for (const [name, value] of Object.entries(example.payload)) near(payload[name], value, Math.abs(value) / 5000);
    });
  }

  it('seeed-conductivity leaves out a value above the 20,000 µS/cm of its manual', async () => {
    assert.equal((await read('seeed-conductivity', { 0: '0890', 2: '4E20' })).quality, 'good');
    const { payload, quality, flags } = await read('seeed-conductivity', { 0: '0890', 2: '4E21' });
    assert.deepEqual([payload, quality, flags], [{ temperature: 21.92 }, 'bad', ['out-of-range']]);
  });
});
