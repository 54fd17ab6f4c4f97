import { probePath } from '../api';
import type { ProbeClient } from '../probe-client';

const KEPT_FOR = 60_000;

export function save(filename: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement('a'), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR);
}

/** A reader may send no command, and gets the same without the flow hearing of it. */
export function fetchFile<T>(client: ProbeClient, command: string, args: Record<string, string> = {}): Promise<T> {
  if (client.mayWrite) return client.command(command, args);
  return client.page.api.get(probePath(client.id, `/${command}?${new URLSearchParams(args).toString()}`));
}

export async function downloadReport(client: ProbeClient, format: 'html' | 'csv'): Promise<void> {
  const { filename, document } = await fetchFile<{ filename: string; document: string }>(client, 'report', { format });
  save(filename, `text/${format};charset=utf-8`, document);
}
