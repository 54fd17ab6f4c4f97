import type { Endpoint } from '../../../line/master/endpoint';
import { decodeFloats } from '../../../line/modbus/floats';
import { readRegisters } from '../../../line/modbus/requests';
import type { Device, ProbeMemory } from '../device';
import { readOptional } from '../optional-read';
import { serialQuestion } from './identity';
import { optical, readWithFlag } from './optical';

const TURBIDITY_ALONE = 0x1200;

async function readTurbidity(endpoint: Endpoint, memory: ProbeMemory): Promise<number | undefined> {
  const request = readRegisters(endpoint.address, TURBIDITY_ALONE, 2);
  const data = await readOptional(endpoint, memory, { request, witness: serialQuestion(endpoint, memory) });
  if (!data) memory.warnOnce('it does not give its turbidity, so the readings have none.');
  return data && decodeFloats(data, 'little')[0];
}

export const cod: Device = {
  ...optical({
    name: 'cod',
    read: readWithFlag,
    extra: { name: 'turbidity', read: readTurbidity },
  }),
  model: 'yosemitech-cod',
  label: 'Yosemitech COD',
  evidence: ['manual', 'field'],
  kinds: { YL47: { kind: 'cod' } },
  warmup: 2,
  refresh: 1,
};
