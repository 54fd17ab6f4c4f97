import type { CalibrationSpec, Coefficients } from '../devices/device';
import { quote } from '../support/errors';
import { canonical, Fields, isRecord } from '../support/fields';
import { decodeText, isText, parseJson } from '../support/text';
import { readCoefficients, reject, requirePlausible, requireUsable } from './coefficients';
import { describeNewerFormat, type Document, FORMAT } from '../storage/files';
import { type CalibrationRequest, calibrationsOf, type ProbeDescription } from './request';
import { type Adjustment, type BeforeAndAfter, changesAnything, type Transaction } from './transaction';

export interface Backup {
  /** The serial number or the label of the probe that it was taken from. */
  source?: string;
  calibrations: { calibration: CalibrationSpec; after: Coefficients }[];
}

const HINT = 'Give the JSON document from the backup command, with nothing before or after it.';

/** ASCII comes through any encoding that a backup is saved in. */
function inAscii(unit: string): string {
  return unit.replace('µ', 'u').replace('Ω·', 'ohm.');
}

export async function takeBackup(
  transaction: Transaction,
  request: CalibrationRequest,
  probe: ProbeDescription,
): Promise<Document> {
  const calibrations: Document = {};
  for (const calibration of calibrationsOf(request.driver)) {
    calibrations[calibration.quantity] = {
      ...(await transaction.read(calibration)),
      unit: inAscii(calibration.ownUnit),
    };
  }
  const { type, address, serial, probeId } = probe;
  const identity = { ...(serial && { serial }), ...(probeId && { probeId }) };
  return { format: FORMAT, type, ...identity, address, time: new Date().toISOString(), calibrations };
}

export function readBackup(args: Fields, request: CalibrationRequest, type: string): Backup {
  // A file node puts the document straight in the payload.
  const given = args.raw('backup') ?? (args.raw('format') === undefined ? args.missing('backup', HINT) : undefined);
  const document = isText(given) ? parseJson('backup', decodeText(given)) : given;
  const backup = given === undefined ? args : fieldsOf(args, 'backup', document);

  const format = backup.number('format') ?? args.refuse('backup has no format, so it is not from the backup command.');
  if (format !== FORMAT) args.refuse(`backup ${describeNewerFormat(format)}`);
  const kind = backup.text('type') ?? args.missing("the backup's type");
  if (canonical(kind) !== canonical(type)) {
    args.refuse(`the backup is of another kind of probe (${quote(kind)}), and this one is ${type}.`);
  }
  const stored = fieldsOf(args, "the backup's calibrations", backup.raw('calibrations'));
  const calibrations = calibrationsOf(request.driver).map((calibration) => {
    const entry = fieldsOf(
      args,
      `the backup's calibration of ${calibration.quantity}`,
      stored.raw(calibration.quantity),
    );
    if (canonical(entry.text('unit') ?? '') !== canonical(calibration.ownUnit)) {
      args.refuse(`the backup's unit is ${quote(entry.text('unit'))}, and this probe's is ${calibration.ownUnit}.`);
    }
    const { k = entry.missing('k'), b = entry.missing('b'), coefficients } = readCoefficients(entry, calibration);
    if (calibration.buffers && !coefficients) entry.missing('coefficients');
    return { calibration, after: { k, b, ...(coefficients && { coefficients }) } };
  });
  return { source: backup.text('serial') ?? backup.text('probeId'), calibrations };
}

function fieldsOf(args: Fields, name: string, value: unknown): Fields {
  return isRecord(value) ? new Fields(value, 'BAD_INPUT') : args.refuse(`${name} is missing, or is not a JSON object.`);
}

export async function restore(
  transaction: Transaction,
  request: CalibrationRequest,
  probe: ProbeDescription,
  backup: Backup,
): Promise<BeforeAndAfter> {
  const target = probe.serial ?? probe.probeId;
  if (backup.source !== undefined && backup.source !== target && !request.force) {
    const here = target === undefined ? 'has no probeId' : `is ${quote(target)}`;
    reject(
      `the backup is of probe ${quote(backup.source)}, and this one ${here}. force: true restores it all the same.`,
    );
  }
  const adjustments: Adjustment[] = [];
  for (const { calibration, after } of backup.calibrations) {
    const adjustment = { calibration, before: await transaction.read(calibration), after };
    requireUsable(after);
    if (!request.force && changesAnything(adjustment) && !onceHeld(transaction, after))
      requirePlausible(after, calibration);
    adjustments.push(adjustment);
  }
  return transaction.adjust(request, adjustments);
}

/** Going back to what this very probe had needs no force, however odd it was. */
function onceHeld({ files }: Transaction, { k, b }: Coefficients): boolean {
  return files.records
    .newest(Infinity, true)
    .some(({ before }) => isRecord(before) && before.k === k && before.b === b);
}
