// What a chart is drawn from. It is plain data, and imports nothing, so the page can share it.

/** The readings of one step that have the quantity. A step without any has no point. */
export interface CurvePoint {
  /** The start of the step. */
  time: number;
  good?: [min: number, mean: number, max: number];
  /** Readings that were `uncertain` or `bad` while the probe was in service. */
  doubtful?: [min: number, max: number];
  /** Readings that were held or calibrating. They may be those of a standard, or of air. */
  away?: [min: number, max: number];
  /** Readings are missing before this point, so the line must have a gap. */
  followsSilence?: true;
}

/** One quantity of one probe in one unit. */
export interface Curve {
  /** Its serial number, its label or its address. */
  probe: string;
  unit: string;
  /** Oldest first. */
  points: CurvePoint[];
}
