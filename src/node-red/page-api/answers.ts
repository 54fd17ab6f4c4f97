import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { Request, RequestHandler, Response } from 'express';
import { type ErrorCode, messageOf, WqError } from '../../common/errors';
import type { Failure } from './protocol';

const WORTH_COMPRESSING = 4000;
const PIECE_LENGTH = 262_144;

/** What is not named here is the fault of the probe or the line: 502. */
const STATUSES: Partial<Record<Failure['code'], number>> = {
  BAD_INPUT: 400,
  UNSUPPORTED: 400,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  BAD_CONFIG: 409,
  BUSY: 409,
  CANCELLED: 409,
  UNSTABLE: 422,
  CALIBRATION_REJECTED: 422,
  WRITE_LIMIT: 429,
  STORAGE: 500,
  INTERNAL: 500,
};

/** A failure of the request itself, which no node has seen. */
export class Refusal extends Error {
  constructor(
    readonly code: Exclude<Failure['code'], ErrorCode>,
    detail: string,
  ) {
    super(`${code}: ${detail}`);
  }
}

export function failureOf(error: unknown): Failure {
  const { reason, problem } = error instanceof WqError ? error.data : {};
  return {
    code: error instanceof WqError || error instanceof Refusal ? error.code : 'INTERNAL',
    error: messageOf(error),
    reason,
    detail: typeof problem === 'string' ? problem : undefined,
  };
}

/** Takes back Node-RED's permission for other sites to read the answer. */
export const forOwnSite: RequestHandler = (_request, response, next) => {
  response.removeHeader('Access-Control-Allow-Origin');
  response.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
  next();
};

/** A phone at a tank often has a poor connection. */
export async function sendCompressed(request: Request, response: Response, type: string, body: string): Promise<void> {
  response.type(type).vary('Accept-Encoding');
  if (body.length < WORTH_COMPRESSING || !request.get('accept-encoding') || !request.acceptsEncodings('gzip')) {
    return void response.send(body);
  }
  const compressed = await promisify(gzip)(body, { level: 3 });
  response.set('Content-Encoding', 'gzip').send(compressed);
}

async function* jsonPieces({ document, ...rest }: { document: string }): AsyncGenerator<string> {
  yield JSON.stringify({ ...rest, document: '' }).slice(0, -'"}'.length);
  for (let start = 0; start < document.length; start += PIECE_LENGTH) {
    yield JSON.stringify(document.slice(start, start + PIECE_LENGTH)).slice(1, -1);
    await nextTurn();
  }
  yield '"}';
}

/** A report's `document` can be tens of megabytes. Encoding that in one go would block Node-RED. */
function sendJson(request: Request, response: Response, result: object): Promise<void> {
  const { document } = result as { document?: unknown };
  if (typeof document !== 'string' || document.length <= PIECE_LENGTH) {
    return sendCompressed(request, response, 'json', JSON.stringify(result));
  }
  return pipeline(jsonPieces({ ...result, document }), response.type('json'));
}

/** An answer that has already begun is broken off, so that a part of a download does not pass for the whole. */
export function sendFailure(response: Response, error: unknown): void {
  const failure = failureOf(error);
  if (response.headersSent) response.destroy();
  else response.status(STATUSES[failure.code] ?? 502).json(failure);
}

/** Answers with what `work` gives, as JSON, or with its failure. */
export function answering(work: (request: Request) => unknown): RequestHandler {
  return (request, response) => {
    Promise.resolve()
      .then(() => work(request))
      .then((result) => sendJson(request, response, result ?? {}))
      .catch((error: unknown) => sendFailure(response, error));
  };
}
