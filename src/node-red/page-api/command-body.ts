import type { ErrorRequestHandler, Express, Request } from 'express';
import { WqError } from '../../common/errors';
import { isRecord } from '../../common/fields';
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
  // The parser's errors pass over the app that nodes are given, so they are caught on the one that holds it.
  (httpAdmin as Express & { parent?: Express }).parent?.use(handOn);
}

/** An object, or a command's name as a JSON string. */
export function commandIn(request: Request): Record<string, unknown> {
  // Another site's form can send any other type without the browser asking first.
  const body = request.is('application/json') ? parsedBody(request) : undefined;
  if (typeof body === 'string') return { command: body };
  if (isRecord(body)) return body;
  throw new WqError('BAD_INPUT', 'the body must be JSON such as {"command":"hold"}, sent as application/json.');
}

function parsedBody(request: Request): unknown {
  const error = unparsed.get(request);
  if (!error) return request.body;
  if (error.body === undefined) throw new WqError('BAD_INPUT', `the body cannot be read: ${error.message}.`);
  return parseJson('the body', error.body);
}
