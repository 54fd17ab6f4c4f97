// These go through jQuery, where Node-RED adds the admin root and the login to a relative URL.
import type { LineEvent, SerialPortEntry, TypedNode } from '../../node-red/editor-api/protocol';
import { say } from './text';

function explain(xhr: JQuery.jqXHR): string {
  if (xhr.status === 401) return say('request.forbidden');
  if (xhr.status === 0 || xhr.status === 200) return say('request.lost');
  const unexplained = say('request.failed', { status: xhr.status });
  try {
    return (JSON.parse(xhr.responseText) as { error?: string }).error ?? unexplained;
  } catch {
    return unexplained;
  }
}

function request<T>(route: string, options: JQuery.AjaxSettings = {}): Promise<T> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: `water-quality/${route}`,
      dataType: 'json',
      timeout: 30_000,
      ...options,
      success: (answer: T) => resolve(answer),
      error: (xhr) => reject(new Error(explain(xhr))),
    });
  });
}

/** Behind a proxy, only the key shows that a request comes from our own site. It changes with each restart. */
async function postOptions(body: object): Promise<JQuery.AjaxSettings> {
  const { key } = await request<{ key: string }>('editor-key');
  return {
    method: 'POST',
    contentType: 'application/json',
    headers: { 'X-Page-Key': key },
    data: JSON.stringify(body),
  };
}

export async function fetchPorts(): Promise<SerialPortEntry[]> {
  return (await request<{ ports: SerialPortEntry[] }>('ports')).ports;
}

/** By quantity. */
export async function fetchUnits(sensor: TypedNode): Promise<Record<string, string>> {
  return (await request<{ units: Record<string, string> }>('quantities', await postOptions({ sensor }))).units;
}

/** Passes on events as they come, the last being `done` or `failed`. Returns the way to stop, after which none come. */
export function stream(
  route: 'scan' | 'test-read' | 'change-address' | 'relay-test',
  body: object,
  listen: (event: LineEvent) => void,
): () => void {
  let isOver = false;
  let linesSeen = 0;
  const pass = (event: LineEvent): void => {
    if (isOver) return;
    isOver = event.event === 'done' || event.event === 'failed';
    listen(event);
  };
  const readOn = (text: string): void => {
    const lines = text.split('\n').slice(linesSeen, -1);
    linesSeen += lines.length;
    for (const line of lines) if (line) pass(JSON.parse(line) as LineEvent);
  };
  let running: JQuery.jqXHR | undefined;
  const begin = (options: JQuery.AjaxSettings): void => {
    if (isOver) return;
    running = $.ajax({
      ...options,
      url: `water-quality/${route}`,
      dataType: 'text',
      xhr() {
        const xhr = new XMLHttpRequest();
        xhr.addEventListener('progress', () => xhr.status === 200 && readOn(xhr.responseText));
        return xhr;
      },
      success: readOn,
      complete: (xhr) => pass({ event: 'failed', error: explain(xhr) }),
    });
  };
  postOptions(body).then(begin, (error: Error) => pass({ event: 'failed', error: error.message }));
  return () => {
    isOver = true;
    running?.abort();
  };
}
