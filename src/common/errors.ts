export type ErrorCode =
  | 'TIMEOUT'
  | 'BAD_REPLY'
  | 'EXCEPTION'
  | 'OFFLINE'
  | 'BUS_DOWN'
  | 'BUSY'
  | 'BAD_INPUT'
  | 'BAD_CONFIG'
  | 'UNSUPPORTED'
  | 'UNSTABLE'
  | 'CALIBRATION_REJECTED'
  | 'VERIFY_FAILED'
  | 'WRITE_LIMIT'
  | 'STORAGE'
  | 'CANCELLED';

/** What code may decide by, so that nothing depends on the wording of a message. */
export interface ErrorData {
  /** Tells apart the causes of one code, such as `needs-force`. */
  reason?: string;
  /** The probes, lines or nodes that the text names already. Keep this when you extend the text. */
  places?: readonly string[];
  [fact: string]: unknown;
}

export class WqError extends Error {
  constructor(
    readonly code: ErrorCode,
    readonly detail: string,
    readonly data: Readonly<ErrorData> = {},
  ) {
    super(`${code}: ${detail}`);
  }

  /** Catch nodes show this text, and flows match on the code at its start. */
  override toString(): string {
    return this.message;
  }

  /** The same error, naming the probe or the bus if it does not yet. */
  at(place: string): WqError {
    const { places = [] } = this.data;
    if (places.includes(place)) return this;
    return new WqError(this.code, `${place}: ${this.detail}`, { ...this.data, places: [place, ...places] });
  }
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is WqError {
  return error instanceof WqError && codes.includes(error.code);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function asError(error: unknown): Error {
  return error instanceof Error ? error : new Error(String(error));
}

export function systemCodeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

const LONGEST_QUOTE = 60;

/** Outside text as it may stand in a log: one short line, with control characters escaped. */
export function quote(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'an object';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value);
}
