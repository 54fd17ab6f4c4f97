// What can be seen of a guided calibration from outside. It is plain data, and imports nothing, so a page can share it.

/** What is worth knowing about a point beside its values. */
export interface Remarks {
  /** The probe's, in °C. */
  temperature?: number;
  /** The pH buffer, if it was named. */
  buffer?: number;
  /** The standard as it was given, if that was in another quantity: `8.3 mg/L`. */
  given?: string;
  /** The band with its unit, if it was not the default. */
  band?: string;
}

export interface ShownPoint extends Remarks {
  reference: number;
  measured: number;
  residual?: number;
}

/** Amounts are in `unit`, which is the reference's. Times are in milliseconds. */
export interface SettlingSnapshot {
  unit: string;
  reference: number;
  buffer?: number;
  /** `time` counts from the start of the point. A sample that cannot be used has no value. */
  series: { time: number; value: number | null }[];
  trend: 'warming-up' | 'rising' | 'falling' | 'noisy' | 'steady' | 'unusable';
  /** Of the latest sample. */
  flags: string[];
  /** The value that it seems to settle at, and the band's width. */
  centre?: number;
  band?: number;
  /** How long it has been steady, and how long it has to be. */
  steadyFor: number;
  stableFor: number;
  /** Until it fails as UNSTABLE. That time begins after the warm-up. */
  timeLeft?: number;
}

export interface CalibrationSnapshot {
  id: string;
  kind: 'calibration' | 'check';
  method?: 'linear' | 'buffers';
  quantity: string;
  /** Of the points. */
  unit: string;
  /** Milliseconds since 1970. */
  begunAt: number;
  operator?: string;
  nodeName: string;
  state: 'settling' | 'writing' | 'waiting' | 'ending';
  points: ShownPoint[];
  nextBuffer?: number;
  settling?: SettlingSnapshot;
  /** Milliseconds that it will still wait for the next point. */
  abandonedIn?: number;
}

/** A band with which the reading would have counted as stable, and its unit. */
export interface PassingBand {
  band?: number;
  unit?: string;
}

export interface CalibrationResult {
  /** That of the snapshot. */
  id: string;
  kind: CalibrationSnapshot['kind'];
  quantity: string;
  /** Milliseconds since 1970. */
  time: number;
  /** What the command gave. */
  result?: Record<string, unknown>;
  error?: { code?: string; message: string } & PassingBand;
}
