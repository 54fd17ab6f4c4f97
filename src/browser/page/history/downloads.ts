import { probePath, save } from '../api';
import type { ProbeClient } from '../probe-client';

/** A download is no command, so a reader may ask for it too, and the flow hears nothing of it. */
export function fetchFile<T>({ page, id }: ProbeClient, path: string): Promise<T> {
  return page.api.get(probePath(id, `/${path}`));
}

export async function downloadReport(client: ProbeClient, format: 'html' | 'csv'): Promise<void> {
  const { locale, timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  const query = new URLSearchParams({ format, locale, timeZone }).toString();
  const report = await fetchFile<{ filename: string; document: string }>(client, `report?${query}`);
  save(report.filename, new Blob([report.document], { type: `text/${format};charset=utf-8` }));
}
