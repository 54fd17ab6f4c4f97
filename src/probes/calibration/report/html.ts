import type { Document } from '../../../common/files';
import { labelOf } from '../../../common/quantities';
import { describeState, inParts, partOf, pointsOf, remarksOn, type ReportSubject, textOf } from './rows';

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

const EVENTS = new Map([
  ['calibrate', 'Calibration'],
  ['checkCalibration', 'Check'],
  ['setCalibration', 'Coefficients entered'],
  ['resetCalibration', 'Reset'],
  ['adoptCalibration', 'Correction adopted'],
  ['undoCalibration', 'Change undone'],
  ['restore', 'Backup restored'],
  ['rollback', 'Earlier coefficients put back'],
  ['setCapCoefficients', 'Cap coefficients entered'],
  ['setAddress', 'Address changed'],
]);

function showQuantity(quantity: unknown): string {
  return labelOf(textOf(quantity));
}

function escape(value: unknown): string {
  const entities: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
  // A pasted direction override would turn round the serial number that follows a name.
  return textOf(value)
    .replace(/[\u202a-\u202e\u2066-\u2069]/g, '')
    .replace(/[&<>"']/g, (character) => entities[character]);
}

function showTime(time: number): string {
  return Number.isNaN(time) ? 'unknown' : `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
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

function statusTable({ quantities, interval }: ReportSubject): string {
  const dueOn = (calibratedAt = NaN, isDue = true): string | undefined =>
    interval === undefined ? undefined : isDue ? 'Due now' : showTime(calibratedAt + interval * DAY);
  return table(
    quantities.map(({ quantity, calibratedAt, calibrationDue, ownUnit, storedIn, unclaimed }) => ({
      Quantity: showQuantity(quantity),
      'Last calibration or passed check': calibratedAt === undefined ? 'None in force' : showTime(calibratedAt),
      'Next due': dueOn(calibratedAt, calibrationDue),
      'K and B': `kept ${storedIn === 'probe' ? 'in the probe' : 'on the host'}${ownUnit && `, B in ${ownUnit}`}`,
      Warning: unclaimed ? 'A stored correction is unclaimed, and not applied' : undefined,
    })),
  );
}

function pointsTable(record: Document): string {
  const points = pointsOf(record);
  const largest = Math.max(
    1e-3,
    ...points.flatMap(({ reference, measured }) => [reference, measured].map((each) => Math.abs(Number(each)) || 0)),
  );
  // Five digits of the largest value are more than any probe resolves. The CSV has them all.
  const decimals = Math.max(0, 4 - Math.floor(Math.log10(largest)));
  const amount = (value: unknown): string =>
    typeof value === 'number' ? `${Number(value.toFixed(decimals))} ${textOf(record.unit)}` : '';
  return table(
    points.map(({ reference, measured, residual, temperature, buffer, given, band }) => ({
      Standard: buffer === undefined ? given : `Buffer ${textOf(buffer)}`,
      Reference: amount(reference),
      'As found': amount(measured),
      Deviation: amount(typeof measured === 'number' && measured - Number(reference)),
      Tolerance: amount(record.tolerance) && `± ${amount(record.tolerance)}`,
      'Residual of the fit': amount(residual),
      Temperature: temperature === undefined ? '' : `${textOf(temperature)} °C`,
      'Stability band': band,
    })),
  );
}

function section(record: Document): string {
  const { command, quantity, outcome, time, before, after } = record;
  const { name, bus, address, probeId } = partOf(record.probe);
  const event = `${EVENTS.get(textOf(command)) ?? textOf(command)}${quantity ? `, ${showQuantity(quantity)}` : ''}`;
  const details = facts({
    Operator: record.operator ?? 'not given',
    Probe: [name, record.serial, probeId, `address ${textOf(address)} on ${textOf(bus)}`].filter(Boolean),
    Method: record.method,
    Before: describeState(before),
    [outcome === 'done' ? 'After' : 'To be written']: describeState(after),
    Note: record.note,
    Remarks: remarksOn(record).join('\n'),
    Record: record.id,
  });
  const title = `${showTime(Date.parse(textOf(time)))} · ${event} · ${textOf(outcome)}`;
  return `<section><h3>${escape(title)}</h3>${pointsTable(record)}${details}</section>\n`;
}

/** One file that loads nothing and runs nothing. */
export async function htmlReport(subject: ReportSubject): Promise<string[]> {
  const { probe, name, deviceLabel, interval, records, isCutShort } = subject;
  const title = `Calibration record: ${name || probe.serial || probe.probeId || deviceLabel}`;
  const identity = facts({
    Probe: deviceLabel,
    Model: probe.model,
    'Serial number': probe.serial ?? 'not known',
    Label: probe.probeId,
    Connection: `address ${probe.address} on ${probe.bus}`,
    Interval: interval && `${interval} days`,
    Issued: showTime(Date.now()),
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
  return [opening, ...(await inParts(records, section)), closing];
}
