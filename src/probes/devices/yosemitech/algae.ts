import type { Device } from '../device';
import { optical, readWithoutFlag } from './optical';

export const algae: Device = {
  ...optical({ name: 'algae', noWiperOn: 'YL61', read: readWithoutFlag }),
  model: 'yosemitech-algae',
  label: 'Yosemitech blue-green algae',
  evidence: ['field'],
  kinds: { YL61: { kind: 'blue-green-algae' }, YL62: { kind: 'blue-green-algae' } },
  warmup: 8,
  refresh: 2,
};
