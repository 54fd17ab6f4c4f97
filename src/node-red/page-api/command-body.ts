import type { ErrorRequestHandler, Express, Request } from 'express';
import { WqError } from '../../common/errors';
import { isRecord } from '../../common/fields';
import { MAX_INPUT_BYTES, requireWithinLimit, tooLargeError } from '../../common/size-limit';
import { parseJson } from '../../common/text';

/** What Node-RED's body parser throws. */
interface ParserError extends Error {
  type?: string;
  body?: string;
}

const unparsed = new WeakMap<Request, ParserError>();

/**
 * Node-RED parses a body before any node's route is asked, and answers a failure with a stack trace in HTML.
 * This hands such a request on to its route, where the login is checked as for any other.
 */
export function takeUnparsedBodies(httpAdmin: Express, paths: RegExp): void {
  const handOn: ErrorRequestHandler = (error: ParserError, request, response, next) => {
    const isOurs = request.method === 'POST' && paths.test(request.path);
    if (!isOurs || !/^(entity|charset|encoding)\./.test(error.type ?? '')) return next(error);
    unparsed.set(request, error);
    httpAdmin(request, response, next);
  };
  // The parser's errors pass over the app that nodes are given, so they are caught on its parent.
  (httpAdmin as Express & { parent?: Express }).parent?.use(handOn);
}

/** An object, or a command's name as a JSON string. */
export function commandIn(request: Request): Record<string, unknown> {
  const body = jsonBodyOf(request);
  if (typeof body === 'string') return { command: body };
  if (isRecord(body)) return body;
  throw new WqError('BAD_INPUT', 'the body must be JSON such as {"command":"hold"}, sent as application/json.');
}

/** Undefined if it is of another type, which another site's form can send without the browser asking first. */
export function jsonBodyOf(request: Request): unknown {
  if (!request.is('application/json')) return undefined;
  const error = unparsed.get(request);
  if (error?.type === 'entity.too.large' || Number(request.get('content-length')) > MAX_INPUT_BYTES) {
    throw tooLargeError('the body');
  }
  if (error?.body !== undefined) return parseJson('the body', error.body);
  if (error) throw new WqError('BAD_INPUT', `the body cannot be read: ${error.message}.`);
  // A compressed or chunked body does not tell its length.
  requireWithinLimit('the body', request.body);
  return request.body;
}
