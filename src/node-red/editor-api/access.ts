import type { Request, RequestHandler, Response } from 'express';
import type { NodeAPI } from 'node-red';
import { hasCode, messageOf, WqError } from '../../common/errors';
import { Fields, isRecord } from '../../common/fields';
import { forOwnSite } from '../page-api/answers';
import { jsonBodyOf, takeUnparsedBodies } from '../page-api/command-body';
import { isFromOtherSite } from '../page-api/own-site';

/** A form's settings can name any variable, port or host, so only a user who could deploy them may try them. */
export const EDIT_FLOWS = 'flows.write';

export function sendError(response: Response, error: unknown): void {
  const status = hasCode(error, 'BUSY') ? 409 : error instanceof WqError ? 400 : 500;
  response.status(status).json({ error: messageOf(error) });
}

const refuseOtherSites: RequestHandler = (request, response, next) => {
  if (!isFromOtherSite(request)) return next();
  response.status(403).json({ error: "FORBIDDEN: a page of another site may not use the editor's routes." });
};

function handlers(
  RED: NodeAPI,
  permission: string,
  handle: (request: Request, response: Response) => unknown,
): RequestHandler[] {
  const run: RequestHandler = (request, response) => {
    Promise.resolve()
      .then(() => handle(request, response))
      .catch((error: unknown) => response.headersSent || sendError(response, error));
  };
  return [forOwnSite, refuseOtherSites, RED.auth.needsPermission(permission), run];
}

export function addGetRoute(RED: NodeAPI, name: string, permission: string, answer: () => unknown): void {
  RED.httpAdmin.get(
    `/water-quality/${name}`,
    ...handlers(RED, permission, async (_request, response) => response.json(await answer())),
  );
}

export function addPostRoute(RED: NodeAPI, name: string, handle: (body: Fields, response: Response) => unknown): void {
  const path = `/water-quality/${name}`;
  takeUnparsedBodies(RED.httpAdmin, new RegExp(`^${path}/?$`));
  RED.httpAdmin.post(
    path,
    ...handlers(RED, EDIT_FLOWS, (request, response) => {
      const body = jsonBodyOf(request);
      if (!isRecord(body)) throw new WqError('BAD_INPUT', 'the request must be a JSON object.');
      return handle(new Fields(body, 'BAD_INPUT'), response);
    }),
  );
}
