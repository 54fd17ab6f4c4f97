import type { Request, RequestHandler } from 'express';
import type { NodeAPI } from 'node-red';
import { Fields } from '../../common/fields';
import { READ, withOperator, WRITE } from './access';
import { answering, forOwnSite, Refusal } from './answers';
import { commandIn } from './command-body';
import { isFromOtherSite } from './own-site';

export const ROOT = '/water-quality';

/** Adds routes under `water-quality`. What `work` gives is sent as JSON, and what it throws as a failure. */
export interface Router {
  /** Needs the permission to read. */
  get: (path: string, work: (request: Request) => unknown) => void;
  /** The same, for a handler that writes the response itself, such as a download. */
  getRaw: (path: string, handler: RequestHandler) => void;
  /** Needs the permission to write. Behind a login, the body's `operator` is the user. */
  post: (path: string, work: (request: Request, body: Record<string, unknown>) => unknown) => void;
}

export function queryOf({ query }: Request): Fields {
  return new Fields(query, 'BAD_INPUT');
}

function bodyOf(request: Request): Record<string, unknown> {
  if (isFromOtherSite(request)) throw new Refusal('FORBIDDEN', 'a page of another site may not send commands.');
  return withOperator(request, commandIn(request));
}

export function routerOf({ httpAdmin, auth }: NodeAPI): Router {
  const getRaw: Router['getRaw'] = (path, handler) =>
    void httpAdmin.get(ROOT + path, forOwnSite, auth.needsPermission(READ), handler);
  return {
    getRaw,
    get: (path, work) => getRaw(path, answering(work)),
    post(path, work) {
      const handler = answering((request) => work(request, bodyOf(request)));
      httpAdmin.post(ROOT + path, forOwnSite, auth.needsPermission(WRITE), handler);
    },
  };
}
