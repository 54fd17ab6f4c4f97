import type { Generators } from './markdown';

export const PROBE_TABLES: Generators = {};
