// What a probe lets a technician do. It is plain data, and imports nothing, so a page can share it.

export interface UsualStandard {
  label: string;
  /** For `calibrate` or `checkCalibration`. */
  args: { reference: number; unit: string } | { buffer: number };
}

export interface QuantityCapabilities {
  quantity: string;
  /** The node's. The band and the tolerance are in it. */
  unit: string;
  /** Those that a reference may have, the node's first. */
  units: string[];
  /** Of K and B. */
  ownUnit: string;
  storedIn: 'probe' | 'host';
  onePointSets: 'gain' | 'offset';
  /** The default first. `stableFor` is in seconds, and `buffers` are those that it needs, in order. */
  methods: { name: 'linear' | 'buffers'; stableFor: number; buffers?: number[] }[];
  standards: UsualStandard[];
  /** The larger of the two counts. */
  band: { absolute: number; relative: number };
  tolerance: { absolute: number; relative: number };
}

export interface Capabilities {
  commands: string[];
  /** The node's own first. */
  quantities: QuantityCapabilities[];
}
