import type { Document } from '../../../common/files';
import { labelOf } from '../../../common/quantities';
import { isRecord } from '../../../common/fields';
import { significant } from '../../../common/numbers';
import type { Formats } from './locale';
import { errorOf, methodOf, titleOf, warningsOf } from './words';
import { inParts, partOf, pointsOf, remarksOn, type ReportSubject, textOf } from './rows';

const DAY = 86_400_000;

const STYLE = `
@page { margin: 18mm; @bottom-right { content: 'Page ' counter(page) ' of ' counter(pages); font: 9pt system-ui, sans-serif } }
@media screen { section { overflow-x: auto } }
body { font: 10.5pt/1.4 system-ui, sans-serif; color: #000; background: #fff; max-width: 180mm; margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 18pt; margin: 0 0 .6em }
h2 { font-size: 13pt; margin: 1.5em 0 .5em; break-after: avoid }
h3 { font-size: 11pt; margin: 0 0 .3em }
section { border-top: 1px solid #000; padding: .6em 0; break-inside: avoid }
dl { display: grid; grid-template-columns: 9.5em 1fr; margin: .3em 0 }
dt { color: #444 }
dd { margin: 0; white-space: pre-wrap }
table { border-collapse: collapse; width: 100%; margin: .4em 0; font-size: 9.5pt; font-variant-numeric: tabular-nums }
th, td { border: 1px solid #999; padding: .15em .5em; text-align: left; overflow-wrap: normal }
section td { white-space: nowrap }
th { background: #eee; font-weight: 600 }
.warning { border: 2px solid #000; padding: .5em; font-weight: bold }
.signatures { display: flex; gap: 2em; margin-top: 4em; break-inside: avoid }
.signatures p { flex: 1; border-top: 1px solid #000; margin: 0 }
footer { margin-top: 2em; font-size: 9pt; color: #444 }`;

function escape(value: unknown): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  // A pasted direction override would turn round the serial number that follows a name.
  return textOf(value)
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[&<>"']/g, (character) => entities[character]);
}

function facts(all: Record<string, unknown>): string {
  const given = Object.entries(all).filter(([, value]) => textOf(value) !== '');
  return `<dl>${given.map(([name, value]) => `<dt>${escape(name)}</dt><dd>${escape(value)}</dd>`).join('')}</dl>`;
}

/** Columns that are empty throughout are left out. */
function table(rows: readonly Record<string, unknown>[]): string {
  const names = Object.keys(rows.at(0) ?? {}).filter((name) => rows.some((row) => textOf(row[name]) !== ''));
  if (names.length === 0) return '';
  const head = names.map((name) => `<th scope="col">${escape(name)}</th>`).join('');
  const body = rows.map((row) => `<tr>${names.map((name) => `<td>${escape(row[name])}</td>`).join('')}</tr>`);
  return `<table><thead><tr>${head}</tr></thead><tbody>${body.join('')}</tbody></table>`;
}

function statusTable({ quantities, interval, formats }: ReportSubject): string {
  const dueOn = (calibratedAt = NaN, isDue = true): string | undefined =>
    interval === undefined ? undefined : isDue ? 'Due now' : formats.time(calibratedAt + interval * DAY);
  return table(
    quantities.map(({ quantity, calibratedAt, calibrationDue, ownUnit, storedIn, unclaimed }) => ({
      Quantity: labelOf(quantity),
      'Last calibration or passed check': calibratedAt === undefined ? 'None in force' : formats.time(calibratedAt),
      'Next due': dueOn(calibratedAt, calibrationDue),
      'K and B': `kept ${storedIn === 'probe' ? 'in the probe' : 'on the host'}${ownUnit && `, B in ${ownUnit}`}`,
      Warning: unclaimed ? 'A stored correction is unclaimed, and not applied' : undefined,
    })),
  );
}

function pointsTable(record: Document, formats: Formats): string {
  const points = pointsOf(record);
  const largest = Math.max(
    1e-3,
    ...points.flatMap(({ reference, measured }) => [reference, measured].map((each) => Math.abs(Number(each)) || 0)),
  );
  // Five digits of the largest value are more than any probe resolves. The CSV has them all.
  const decimals = Math.max(0, 4 - Math.floor(Math.log10(largest)));
  const amount = (value: unknown): string =>
    typeof value === 'number' ? `${formats.number(Number(value.toFixed(decimals)))} ${textOf(record.unit)}` : '';
  return table(
    points.map(({ reference, measured, residual, temperature, buffer, given, band }) => ({
      Standard: buffer === undefined ? given : `Buffer ${formats.number(Number(buffer))}`,
      Reference: amount(reference),
      'As found': amount(measured),
      Deviation: amount(typeof measured === 'number' && measured - Number(reference)),
      Tolerance: amount(record.tolerance) && `± ${amount(record.tolerance)}`,
      'Residual of the fit': amount(residual),
      Temperature: temperature === undefined ? '' : `${formats.number(Number(temperature))} °C`,
      'Stability band': band,
    })),
  );
}

/** Such as `Gain 1.02; offset 0`. */
function describeState(state: unknown, formats: Formats): string {
  const show = (value: unknown): string => (typeof value === 'number' ? formats.number(value) : textOf(value));
  const parts = Object.entries(partOf(state)).map(([name, value]) => {
    if (isRecord(value)) return `${labelOf(name)}: ${describeState(value, formats)}`;
    if (Array.isArray(value)) return `coefficients ${value.map(show).join(' / ')}`;
    const rounded = typeof value === 'number' ? significant(value) : value;
    return `${name === 'k' ? 'gain K' : name === 'b' ? 'offset B' : name} ${show(rounded)}`;
  });
  return parts.join('; ');
}

function section(record: Document, formats: Formats): string {
  const { outcome, time, before, after } = record;
  const { name, address, probeId } = partOf(record.probe);
  const details = facts({
    Operator: record.operator ?? 'not given',
    Probe: [name, record.serial, probeId, `address ${textOf(address)}`].filter(Boolean),
    Method: methodOf(record),
    Before: describeState(before, formats),
    [outcome === 'done' ? 'After' : 'To be written']: describeState(after, formats),
    Warnings: warningsOf(record).join('\n'),
    Note: record.note,
    Remarks: remarksOn({ ...record, error: errorOf(record), warnings: undefined, undoes: undefined }).join('\n'),
  });
  const title = `${formats.time(Date.parse(textOf(time)))} · ${titleOf(record)}`;
  return `<section><h3>${escape(title)}</h3>${pointsTable(record, formats)}${details}</section>\n`;
}

/** One file that loads nothing and runs nothing. */
export async function htmlReport(subject: ReportSubject): Promise<string[]> {
  const { probe, name, deviceLabel, line, interval, records, isCutShort, formats } = subject;
  const title = `Calibration record: ${name || probe.serial || probe.probeId || deviceLabel}`;
  const identity = facts({
    Probe: deviceLabel,
    'Serial number': probe.serial ?? 'not known',
    Label: probe.probeId,
    Connection: `address ${probe.address} on ${line}`,
    Interval: interval && `${formats.number(interval)} days`,
    Issued: formats.time(Date.now()),
  });
  const opening = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
<h1>${escape(title)}</h1>
${probe.simulated ? '<p class="warning">This is a simulated probe. Nothing here was measured in water.</p>' : ''}
${identity}
<h2>Status</h2>
${statusTable(subject)}
<h2>Calibrations, checks and changes, newest first</h2>
${isCutShort ? `<p class="warning">These are the latest ${records.length} records. Older ones are left out.</p>` : ''}
${records.length === 0 ? '<p>Nothing has been recorded for this probe.</p>' : ''}
`;
  const closing = `<div class="signatures"><p>Performed by, date</p><p>Reviewed by, date</p></div>
</main>
<footer>The reading is K · raw + B. "As found" is the stable reading in the standard before any adjustment. The residual is what the new K and B leave of that deviation, by calculation. Made by node-red-contrib-water-quality.</footer>
</body>
</html>
`;
  return [opening, ...(await inParts(records, (record) => section(record, formats))), closing];
}
