import type { Device } from '../device';
import { optical, readWithFlag } from './optical';

export const chlorophyll: Device = {
  ...optical({ name: 'chlorophyll', read: readWithFlag }),
  model: 'yosemitech-chlorophyll',
  label: 'Yosemitech chlorophyll',
  evidence: ['manual', 'field'],
  kinds: { YL48: { kind: 'chlorophyll' } },
  warmup: 20,
  refresh: 2,
};
