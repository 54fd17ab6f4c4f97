import type { Document } from '../../../common/files';
import { isRecord } from '../../../common/fields';
import { nextTurn } from '../../storage/records';
import type { DueStatus } from '../due';
import type { ProbeDescription } from '../request';
import type { Formats } from './locale';

const RECORDS_PER_PART = 25;

/** What a report is made from. */
export interface ReportSubject {
  probe: ProbeDescription;
  /** The node's name, and the device's. */
  name: string;
  deviceLabel: string;
  /** The name of its bus, or else its port. */
  line: string;
  formats: Formats;
  /** Days. */
  interval?: number;
  quantities: (DueStatus & { quantity: string; ownUnit: string; storedIn: 'probe' | 'host'; unclaimed: boolean })[];
  /** Newest first. */
  records: readonly Document[];
  /** Whether older ones were left out. */
  isCutShort: boolean;
}

/** A stored record is whatever its file contains, so each part of it is taken with care. */
export function partOf(value: unknown): Document {
  return isRecord(value) ? value : {};
}

export function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(', ');
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
}

/** An attempt that failed has only its reference. */
export function pointsOf({ points, reference }: Document): Document[] {
  if (Array.isArray(points)) return points.map(partOf);
  return reference === undefined ? [] : [{ reference }];
}

/** Such as `K 1.02, B 0`. */
export function describeState(state: unknown): string {
  const names: Partial<Record<string, string>> = { k: 'K', b: 'B' };
  return Object.entries(partOf(state))
    .map(([name, value]) =>
      isRecord(value) ? `${name}: (${describeState(value)})` : `${names[name] ?? name} ${textOf(value)}`,
    )
    .join(', ');
}

/** What else a reader should know of a record. */
export function remarksOn({ adopted, declined, force, error, status, warnings, undoes }: Document): string[] {
  return [
    textOf(warnings) && `Warnings: ${textOf(warnings)}`,
    undoes ? `Undoes record ${textOf(undoes)}` : '',
    adopted ? `Taken over from ${textOf(adopted)}` : '',
    declined ? `Declined the correction of ${textOf(declined)}` : '',
    force ? 'Forced past the plausibility limits' : '',
    status ? `The probe reports: ${textOf(status)}` : '',
    textOf(error),
  ].filter(Boolean);
}

/** Formats the records a few at a time, so that a long report does not block other work. */
export async function inParts(records: readonly Document[], format: (record: Document) => string): Promise<string[]> {
  const parts: string[] = [];
  for (let start = 0; start < records.length; start += RECORDS_PER_PART) {
    if (start > 0) await nextTurn();
    parts.push(
      records
        .slice(start, start + RECORDS_PER_PART)
        .map(format)
        .join(''),
    );
  }
  return parts;
}
