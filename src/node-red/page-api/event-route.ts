import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Request, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { BYTE_ORDER_MARK, csvRow, type Separator } from '../../common/csv';
import type { Fields } from '../../common/fields';
import { readSetting } from '../../common/settings/read';
import { EVENT_KINDS, type EventKind, type LoggedEvent } from '../../plant/events/event';
import type { EventQuery } from '../../plant/events/event-query';
import { findEvents } from '../event-station';
import { sendCompressed, sendFailure } from './answers';
import { queryOf, routerOf } from './router';
import { readTimeRange } from '../time-range';

const COLUMNS = [
  'time',
  'kind',
  'name',
  'text',
  'operator',
  'state',
  'skipped',
  'source',
  'probe',
  'quantity',
] as const;
const KIND = { kind: 'list', label: 'Kind', icon: '', choices: EVENT_KINDS } as const;
const USUAL_LIMIT = 1000;
const HIGHEST_LIMIT = 10_000;
const ROWS_AT_ONCE = 500;

export function registerEventRoute(RED: NodeAPI): void {
  routerOf(RED).getRaw('/events', (request, response) => {
    sendEvents(request, response).catch((error: unknown) => sendFailure(response, error));
  });
}

async function sendEvents(request: Request, response: Response): Promise<void> {
  const query = queryOf(request);
  const isCsv = query.choice('format', ['csv', 'json']) === 'csv';
  const separator = query.choice('separator', [',', ';']);
  const found = await findEvents(readQuery(query, isCsv ? Infinity : USUAL_LIMIT));
  if (!isCsv) return sendCompressed(request, response, 'json', JSON.stringify(found));
  response.attachment('events.csv');
  await pipeline(csvOf(found.events, separator), response);
}

function readQuery(query: Fields, usualLimit: number): EventQuery {
  return {
    ...readTimeRange(query),
    kinds: readSetting('kind', KIND, query, {}) as EventKind[] | undefined,
    source: query.text('source'),
    probe: query.text('probe'),
    text: query.text('text'),
    limit: query.number('limit', { min: 1, max: HIGHEST_LIMIT, whole: true }) ?? usualLimit,
  };
}

async function* csvOf(events: readonly LoggedEvent[], separator?: Separator): AsyncGenerator<string> {
  yield BYTE_ORDER_MARK + csvRow(COLUMNS, separator);
  const rowOf = (event: LoggedEvent): string =>
    csvRow(
      COLUMNS.map((column) => event[column]),
      separator,
    );
  for (let start = 0; start < events.length; start += ROWS_AT_ONCE) {
    yield events
      .slice(start, start + ROWS_AT_ONCE)
      .map(rowOf)
      .join('');
    await nextTurn();
  }
}
