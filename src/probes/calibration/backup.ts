import type { CalibrationSpec, Coefficients, Device } from '../devices/device';
import { quote } from '../../common/errors';
import { canonical, Fields, isRecord } from '../../common/fields';
import { decodeText, isText, parseJson } from '../../common/text';
import { readCoefficients, rejectUnlessForced, requirePlausible, requireUsable } from './coefficients';
import { describeNewerFormat, type Document, FORMAT } from '../../common/files';
import { type CalibrationRequest, calibrationsOf, type ProbeDescription } from './request';
import { type Adjustment, type BeforeAndAfter, changesAnything, type Transaction } from './transaction';

export interface Backup {
  /** Of the probe that it was taken from. */
  serial?: string;
  probeId?: string;
  /** The quantities that a profile read or scaled in another way then. */
  redefined: string[];
  calibrations: { calibration: CalibrationSpec; after: Coefficients }[];
}

const HINT = 'Give the JSON document from the backup command, with nothing before or after it.';

/** ASCII comes through any encoding that a backup is saved in. */
function inAscii(unit: string): string {
  return unit.replace(/[µμ]/, 'u').replace('Ω·', 'ohm.').replace('°', 'deg');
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
      ...calibration.origin,
    };
  }
  const { type, model, address, serial, probeId } = probe;
  const identity = { ...(model && { model }), ...(serial && { serial }), ...(probeId && { probeId }) };
  return { format: FORMAT, type, ...identity, address, time: new Date().toISOString(), calibrations };
}

/** A file node puts the document straight in the payload. Its `probeId` then names the probe that it was taken from. */
export function isWholeBackup(args: Fields): boolean {
  return args.raw('backup') === undefined && args.raw('format') !== undefined;
}

export function readBackup(args: Fields, request: CalibrationRequest, { type, model }: Device): Backup {
  const given = isWholeBackup(args) ? undefined : (args.raw('backup') ?? args.missing('backup', HINT));
  const document = isText(given) ? parseJson('backup', decodeText(given)) : given;
  const backup = given === undefined ? args : fieldsOf(args, 'backup', document);

  const format = backup.number('format') ?? args.refuse('backup has no format, so it is not from the backup command.');
  if (format !== FORMAT) args.refuse(`backup ${describeNewerFormat(format)}`);
  const kind = backup.text('type') ?? args.missing("the backup's type");
  if (canonical(kind) !== canonical(type)) {
    args.refuse(`the backup is of another kind of probe (${quote(kind)}), and this one is ${type}.`);
  }
  if (canonical(backup.text('model') ?? '') !== canonical(model ?? '')) {
    args.refuse(`the backup is of another model (${quote(backup.text('model'))}), and this one is ${model ?? type}.`);
  }
  const redefined: string[] = [];
  const stored = fieldsOf(args, "the backup's calibrations", backup.raw('calibrations'));
  const calibrations = calibrationsOf(request.driver).map((calibration) => {
    const entry = fieldsOf(
      args,
      `the backup's calibration of ${calibration.quantity}`,
      stored.raw(calibration.quantity),
    );
    if (canonical(inAscii(entry.text('unit') ?? '')) !== canonical(inAscii(calibration.ownUnit))) {
      args.refuse(`the backup's unit is ${quote(entry.text('unit'))}, and this probe's is ${calibration.ownUnit}.`);
    }
    const { origin } = calibration;
    if (origin && (entry.text('source') !== origin.source || entry.text('scaling') !== origin.scaling)) {
      redefined.push(calibration.quantity);
    }
    const { k = entry.missing('k'), b = entry.missing('b'), coefficients } = readCoefficients(entry, calibration);
    if (calibration.buffers && !coefficients) entry.missing('coefficients');
    return { calibration, after: { k, b, ...(coefficients && { coefficients }) } };
  });
  return { serial: backup.text('serial'), probeId: backup.text('probeId'), redefined, calibrations };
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
  if (!request.force) requireSameProbe(backup, probe);
  const adjustments: Adjustment[] = [];
  for (const { calibration, after } of backup.calibrations) {
    const adjustment = { calibration, before: await transaction.read(calibration), after };
    requireUsable(after);
    if (!request.force && changesAnything(adjustment) && !(await wasInUseBefore(transaction, after)))
      requirePlausible(after, calibration);
    adjustments.push(adjustment);
  }
  return transaction.adjust(request, adjustments);
}

function requireSameProbe({ serial, probeId, redefined }: Backup, probe: ProbeDescription): void {
  // A backup from before the serial number was known has only the label.
  const [source, target] =
    serial === undefined ? [probeId, probe.probeId ?? probe.serial] : [serial, probe.serial ?? probe.probeId];
  const anyway = 'force: true restores it all the same.';
  if (source !== undefined && source !== target) {
    const here = target === undefined ? 'has no probeId' : `is ${quote(target)}`;
    rejectUnlessForced(`the backup is of probe ${quote(source)}, and this one ${here}.`, anyway);
  }
  if (redefined.length > 0) {
    rejectUnlessForced(
      `the profile read or scaled ${redefined.join(', ')} in another way when the backup was taken.`,
      anyway,
    );
  }
}

/** Going back to what this very probe had needs no force, however odd it was. */
async function wasInUseBefore({ log }: Transaction, { k, b }: Coefficients): Promise<boolean> {
  return (await log.find(({ before }) => (isRecord(before) && before.k === k && before.b === b) || undefined)) ?? false;
}
