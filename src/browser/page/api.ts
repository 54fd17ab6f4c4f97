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
export const TIMEOUTS = { poll: 6000, command: 90_000, download: 600_000 };

export function probePath(id: string, rest = ''): string {
  return `probes/${encodeURIComponent(id)}${rest}`;
}

/** The page's requests, with the login. */
export class Api {
  /** As of the last answer that told it. */
  access?: Access;
  /** The name that the user has typed. Behind a login, Node-RED uses the user's name in its place. */
  operator = '';

  constructor(private readonly host: Host) {}

  async get<T>(path: string, timeout = TIMEOUTS.command): Promise<T> {
    const answer = await this.request<T & { access?: Access }>(`water-quality/${path}`, undefined, timeout);
    this.access = answer.access ?? this.access;
    return answer;
  }

  post<T>(path: string, body: object): Promise<T> {
    return this.request(`water-quality/${path}`, { ...body, operator: this.operator.trim() || undefined });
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

  /** Saves the answer as a file, under the name that Node-RED gives it. A plain link could not carry the login. */
  async download(path: string): Promise<void> {
    const { response, blob } = await this.send(`water-quality/${path}`, undefined, TIMEOUTS.download);
    const filename = /filename="([^"]+)"/.exec(response.headers.get('content-disposition') ?? '')?.[1];
    if (!response.ok || !filename) throw problemIn(response, parse(await blob.text()));
    save(filename, blob);
  }

  private async request<T>(path: string, body?: object, timeout = TIMEOUTS.command): Promise<T> {
    const { response, blob } = await this.send(path, body, timeout);
    const answer = parse(await blob.text());
    if (!answer || !response.ok) throw problemIn(response, answer);
    return answer as T;
  }

  private async send(
    path: string,
    body: object | undefined,
    timeout: number,
  ): Promise<{ response: Response; blob: Blob }> {
    const token = this.host.token();
    const headers = {
      ...(token && { Authorization: `Bearer ${token}` }),
      ...(body && { 'Content-Type': 'application/json' }),
      ...(this.access && { 'X-Page-Key': this.access.pageKey }),
    };
    try {
      const response = await fetch(new URL(path, this.host.root), {
        method: body ? 'POST' : 'GET',
        headers,
        body: body && JSON.stringify(body),
        cache: 'no-store',
        signal: AbortSignal.timeout(timeout),
      });
      return { response, blob: await response.blob() };
    } catch {
      throw new Problem('LOST');
    }
  }
}

export function save(filename: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement('a'), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), TIMEOUTS.download);
}

function problemIn({ status }: Response, answer: ReturnType<typeof parse>): Problem {
  if (status === 401) return new Problem('LOGIN');
  if (typeof answer?.code === 'string' && answer.error) {
    return new Problem(answer.code, answer.detail ?? answer.error, answer.reason);
  }
  // Node-RED's login answers as OAuth does: `error` is a code, such as `invalid_grant`.
  if (answer?.error) return new Problem('LOGIN', answer.error_description, answer.error);
  // A proxy whose Node-RED has gone, or a Wi-Fi's own login page.
  return new Problem('LOST', `The answer had status ${status}, and was not Node-RED's.`);
}

function parse(text: string): (Partial<Failure> & { error_description?: string }) | undefined {
  try {
    return JSON.parse(text) as Partial<Failure>;
  } catch {
    return undefined;
  }
}
