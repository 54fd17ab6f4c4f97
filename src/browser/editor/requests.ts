// These go through jQuery, where Node-RED adds the admin root and the login to a relative URL.
import type { LineEvent, SerialPortEntry, TypedNode } from '../../node-red/editor-api/protocol';
import { say } from './text';

function explain(xhr: JQuery.jqXHR): string {
  if (xhr.status === 401 || xhr.status === 403) return say('request.forbidden');
  if (xhr.status === 0 || xhr.status === 200) return say('request.lost');
  const unexplained = say('request.failed', { status: xhr.status });
  try {
    return (JSON.parse(xhr.responseText) as { error?: string }).error ?? unexplained;
  } catch {
    return unexplained;
  }
}

export function fetchPorts(): Promise<SerialPortEntry[]> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: 'water-quality/ports',
      dataType: 'json',
      cache: false,
      success: ({ ports }: { ports: SerialPortEntry[] }) => resolve(ports),
      error: (xhr) => reject(new Error(explain(xhr))),
    });
  });
}

/** By quantity. */
export function fetchUnits(sensor: TypedNode): Promise<Record<string, string>> {
  return new Promise((resolve, reject) => {
    void $.ajax({
      url: 'water-quality/quantities',
      method: 'POST',
      contentType: 'application/json',
      data: JSON.stringify({ sensor }),
      dataType: 'json',
      timeout: 30_000,
      success: ({ units }: { units: Record<string, string> }) => resolve(units),
      error: (xhr) => reject(new Error(explain(xhr))),
    });
  });
}

/** Passes on events as they come, the last being `done` or `failed`. Returns the way to stop, after which none come. */
export function stream(route: 'scan' | 'test-read', body: object, listen: (event: LineEvent) => void): () => void {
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
  const request = $.ajax({
    url: `water-quality/${route}`,
    method: 'POST',
    contentType: 'application/json',
    data: JSON.stringify(body),
    dataType: 'text',
    xhr() {
      const xhr = new XMLHttpRequest();
      xhr.addEventListener('progress', () => xhr.status === 200 && readOn(xhr.responseText));
      return xhr;
    },
    success: readOn,
    complete: (xhr) => pass({ event: 'failed', error: explain(xhr) }),
  });
  return () => {
    isOver = true;
    request.abort();
  };
}
