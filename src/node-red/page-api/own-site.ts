import { randomUUID } from 'node:crypto';
import type { Request } from 'express';

/** Only a page of our own site can learn it, because our answers allow no other to read them. */
export const PAGE_KEY = randomUUID();

export function hasPageKey(request: Request): boolean {
  return request.get('x-page-key') === PAGE_KEY;
}

/**
 * Node-RED lets any site's page send any request to its admin routes, JSON and custom headers too. So this goes by
 * the headers that a page cannot set. A program that is no browser sends none of them.
 */
export function isFromOtherSite(request: Request): boolean {
  const site = request.get('sec-fetch-site');
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  // Over plain HTTP a browser only names the origin, and a proxy may have changed the host that it is compared with.
  const origin = request.get('origin');
  if (origin === undefined || hasPageKey(request)) return false;
  return !URL.canParse(origin) || new URL(origin).host !== request.get('host');
}
