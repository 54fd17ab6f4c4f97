import { probePath } from '../api';
import type { ProbeClient } from '../probe-client';

const KEPT_FOR = 60_000;

export function save(filename: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement('a'), { href, download: filename }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_FOR);
}

/** A download is no command, so a reader may ask for it too, and the flow hears nothing of it. */
export function fetchFile<T>({ page, id }: ProbeClient, path: string): Promise<T> {
  return page.api.get(probePath(id, `/${path}`));
}

export async function downloadReport(client: ProbeClient, format: 'html' | 'csv'): Promise<void> {
  const report = await fetchFile<{ filename: string; document: string }>(client, `report?format=${format}`);
  save(report.filename, `text/${format};charset=utf-8`, report.document);
}
