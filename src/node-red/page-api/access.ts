import type { Request } from 'express';
import { fold } from '../../common/spelling';
import { PAGE_KEY } from './own-site';
import type { Access } from './protocol';

export const READ = 'wq-bus.read';
export const WRITE = 'wq-bus.write';

const WRITING_SCOPES: unknown[] = ['*', 'write', '*.write', WRITE];

/** What Node-RED's login adds to a request. */
interface Authenticated {
  user?: { username?: string };
  authInfo?: { scope?: string | string[] };
}

/** For showing the right buttons. Node-RED itself decides about each request. */
export function accessOf(request: Request): Access {
  const { user, authInfo } = request as Authenticated;
  const hasLogin = authInfo?.scope !== undefined;
  const mayWrite = !hasLogin || [authInfo.scope].flat().some((scope) => WRITING_SCOPES.includes(scope));
  return { hasLogin, user: user?.username, mayWrite, pageKey: PAGE_KEY };
}

/** Behind a login, the operator is the user, whatever the body says. The default user has no name to give. */
export function withOperator(request: Request, body: Record<string, unknown>): Record<string, unknown> {
  const { hasLogin, user } = accessOf(request);
  if (!hasLogin && user === undefined) return body;
  const others = Object.entries(body).filter(([key]) => fold(key) !== 'operator');
  return { ...Object.fromEntries(others), ...(user !== undefined && { operator: user }) };
}
