import type { Endpoint } from '../../../line/master/endpoint';
import { readRegisters } from '../../../line/modbus/requests';
import type { Device, ProbeMemory } from '../device';
import { readOptional } from '../optional-read';
import { optical, readWithFlag, readWithoutFlag } from './optical';
import { MEASUREMENT } from './protocol';

const WITHOUT_WIPER = 'YL10';
const WITH_WIPER = 'YL29';

/** Only a probe with a wiper has the flag byte. One of an unknown kind is asked whether it does. */
async function read(endpoint: Endpoint, memory: ProbeMemory): Promise<Buffer> {
  const { kindCode } = memory.identity;
  if (kindCode === WITH_WIPER) return readWithFlag(endpoint);
  if (kindCode === WITHOUT_WIPER) return readWithoutFlag(endpoint);
  const [request, witness] = [5, 4].map((count) => readRegisters(endpoint.address, MEASUREMENT, count));
  return (await readOptional(endpoint, memory, { request, witness })) ?? readWithoutFlag(endpoint);
}

export const turbidity: Device = {
  ...optical({ name: 'turbidity', noWiperOn: WITHOUT_WIPER, read }),
  model: 'yosemitech-turbidity',
  label: 'Yosemitech turbidity',
  evidence: ['manual', 'field'],
  kinds: { [WITHOUT_WIPER]: { kind: 'turbidity' }, [WITH_WIPER]: { kind: 'turbidity' } },
  warmup: 48,
  warmupOf: ({ kindCode }) => (kindCode === WITHOUT_WIPER ? 22 : undefined),
  refresh: 1.7,
};
