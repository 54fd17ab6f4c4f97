/** One line of the table in docs/performance.md. */
export interface Row {
  work: string;
  target: string;
  /** Ours, then the alternatives where they were measured. */
  figures: string[];
  isMet: boolean;
}
