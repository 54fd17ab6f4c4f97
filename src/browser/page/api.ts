import type { Access, Failure } from '../../node-red/page-api/protocol';
import type { Host } from './host';

export type ProblemCode = Failure['code'] | 'LOST' | 'LOGIN';

/** Why a request gave no result. */
export class Problem extends Error {
  constructor(
    readonly code: ProblemCode,
    detail = '',
    /** Tells apart the causes of one code. */
    readonly reason?: string,
  ) {
    super(detail);
  }
}

export function asProblem(error: unknown): Problem {
  return error instanceof Problem ? error : new Problem('INTERNAL', String(error));
}

/** Milliseconds. A read may have to wait out a warm-up of a minute. */
export const TIMEOUTS = { poll: 6000, command: 90_000 };

export function probePath(id: string, rest = ''): string {
  return `probes/${encodeURIComponent(id)}${rest}`;
}

/** The page's requests, with the login. */
export class Api {
  /** As of the last answer that told it. */
  access?: Access;

  constructor(private readonly host: Host) {}

  async get<T>(path: string, timeout = TIMEOUTS.command): Promise<T> {
    const answer = await this.request<T & { access?: Access }>(`water-quality/${path}`, undefined, timeout);
    this.access = answer.access ?? this.access;
    return answer;
  }

  post<T>(path: string, body: object): Promise<T> {
    return this.request(`water-quality/${path}`, body);
  }

  /** `credentials` for a name and a password. Other kinds of login are the editor's business. */
  async loginType(): Promise<string | undefined> {
    return (await this.request<{ type?: string }>('auth/login')).type;
  }

  async logIn(username: string, password: string): Promise<void> {
    // Node-RED grants an empty scope all that the user may do.
    const body = { client_id: 'node-red-editor', grant_type: 'password', scope: '', username, password };
    this.host.keepToken?.(undefined);
    this.host.keepToken?.((await this.request<{ access_token: string }>('auth/token', body)).access_token);
  }

  async logOut(): Promise<void> {
    try {
      await this.request('auth/revoke', { token: this.host.token() });
    } finally {
      this.host.keepToken?.(undefined);
      this.access = undefined;
    }
  }

  private async request<T>(path: string, body?: object, timeout = TIMEOUTS.command): Promise<T> {
    const token = this.host.token();
    const headers = {
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(body && { 'Content-Type': 'application/json' }),
      ...(this.access && { 'X-Page-Key': this.access.pageKey }),
    };
    let status: number, text: string;
    try {
      const response = await fetch(new URL(path, this.host.root), {
        method: body ? 'POST' : 'GET',
        headers,
        body: body && JSON.stringify(body),
        cache: 'no-store',
        signal: AbortSignal.timeout(timeout),
      });
      [status, text] = [response.status, await response.text()];
    } catch {
      throw new Problem('LOST');
    }
    if (status === 401) throw new Problem('LOGIN');
    const answer = parse(text);
    if (answer && status < 400) return answer as T;
    if (typeof answer?.code === 'string' && answer.error)
      throw new Problem(answer.code, answer.detail ?? answer.error, answer.reason);
    // Node-RED's login answers as OAuth does: `error` is a code, such as `invalid_grant`.
    if (answer?.error) throw new Problem('LOGIN', answer.error_description, answer.error);
    // A proxy whose Node-RED has gone, or a Wi-Fi's own login page.
    throw new Problem('LOST', `The answer had status ${status}, and was not Node-RED's.`);
  }
}

function parse(text: string): (Partial<Failure> & { error_description?: string }) | undefined {
  try {
    return JSON.parse(text) as Partial<Failure>;
  } catch {
    return undefined;
  }
}
