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
  /** Set while the latest value would be refused, because it belongs to another standard or to an earlier point. */
  mismatch?: 'wrong-standard' | 'same-standard';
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

/** Reasons to doubt a calibration or a release. A warning never refuses a command. */
export type Warning = 'large-change' | 'not-moved' | 'still-in-standard';

/** What the probe read in the tank before its hold, and what it would read there with the new calibration. */
export type TankPreview = {
  /** The value that the node's status shows, such as `oxygen` when the saturation is calibrated. */
  quantity: string;
  unit: string;
  before: number;
  after: number;
  /** When `before` was read, in milliseconds since 1970. */
  time: number;
};

/** A change that has not been written yet. `applyCalibration` writes it. */
export type Review = {
  state: 'review';
  method: 'linear' | 'buffers';
  /** Of the points. */
  unit: string;
  /** The last one is the point under review. */
  points: ShownPoint[];
  warnings: Warning[];
  before: Record<string, unknown>;
  /** Missing for the method `buffers`, because the probe works out its coefficients itself. */
  after?: Record<string, unknown>;
  residuals?: (number | undefined)[];
  /** Missing if there is no reading from before a hold. For the method `buffers` it is an estimate. */
  tank?: TankPreview;
  /** True if more buffers follow after this one has been applied. */
  more?: boolean;
};

/** The change that `undoCalibration` would take back. */
export interface UndoableChange {
  /** The id of its record. */
  record: string;
  command: string;
  quantity: string;
  /** Milliseconds since 1970. */
  time: number;
  operator?: string;
  /** A later change has been undone, so this is a further step back. */
  followsUndo?: boolean;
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
  state: 'settling' | 'writing' | 'waiting' | 'review' | 'ending';
  points: ShownPoint[];
  nextBuffer?: number;
  settling?: SettlingSnapshot;
  /** Present in the state `review`. */
  review?: Review;
  /** Milliseconds that it will still wait for the next point, or for `applyCalibration`. */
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
  error?: { code?: string; reason?: string; message: string } & PassingBand;
}
