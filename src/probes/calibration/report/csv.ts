import { BYTE_ORDER_MARK, csvRow } from '../../../common/csv';
import type { Document } from '../../../common/files';
import { describeState, inParts, partOf, pointsOf, remarksOn, type ReportSubject, textOf } from './rows';

const COLUMNS: Record<string, (record: Document, point: Document) => unknown> = {
  time: ({ time }) => time,
  command: ({ command }) => command,
  outcome: ({ outcome }) => outcome,
  name: ({ probe }) => partOf(probe).name,
  type: ({ probe }) => partOf(probe).type,
  model: ({ probe }) => partOf(probe).model,
  serial: ({ serial }) => serial,
  probeId: ({ probe }) => partOf(probe).probeId,
  bus: ({ probe }) => partOf(probe).bus,
  address: ({ probe }) => partOf(probe).address,
  simulated: ({ probe }) => partOf(probe).simulated,
  quantity: ({ quantity }) => quantity,
  method: ({ method }) => method,
  unit: ({ unit }) => unit,
  reference: (_, { reference }) => reference,
  measured: (_, { measured }) => measured,
  residual: (_, { residual }) => residual,
  deviation: ({ deviation }) => deviation,
  tolerance: ({ tolerance }) => tolerance,
  temperature: (_, { temperature }) => temperature,
  buffer: (_, { buffer }) => buffer,
  given: (_, { given }) => given,
  band: (_, { band }) => band,
  kBefore: ({ before }) => partOf(before).k,
  bBefore: ({ before }) => partOf(before).b,
  kAfter: ({ after }) => partOf(after).k,
  bAfter: ({ after }) => partOf(after).b,
  otherBefore: ({ before }) => besideKAndB(before),
  otherAfter: ({ after }) => besideKAndB(after),
  operator: ({ operator }) => operator,
  note: ({ note }) => note,
  remarks: (record) => remarksOn(record).join('. '),
  id: ({ id }) => id,
};

function besideKAndB(state: unknown): string {
  return describeState(
    Object.fromEntries(Object.entries(partOf(state)).filter(([name]) => !['k', 'b'].includes(name))),
  );
}

function cell(value: unknown): string | number {
  return typeof value === 'number' ? value : textOf(value);
}

function rowsOf(record: Document): string {
  const points = pointsOf(record);
  return (points.length > 0 ? points : [{}])
    .map((point) => csvRow(Object.values(COLUMNS).map((of) => cell(of(record, point)))))
    .join('');
}

/** One row for each point, the oldest first. */
export async function csvReport({ records }: ReportSubject): Promise<string[]> {
  return [BYTE_ORDER_MARK + csvRow(Object.keys(COLUMNS)), ...(await inParts(records.toReversed(), rowsOf))];
}
