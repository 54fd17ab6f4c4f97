import {
  type Decoded,
  decodeExpected,
  decodeInEachOrder,
  decodeStatus,
  type Replies,
} from '../../../probes/devices/custom/decode';
import { BYTE_ORDERS, type ByteOrder, type Profile, type StatusWord } from '../../../probes/devices/custom/profile';
import type { Form } from '../form';
import { asText, element } from '../text';
import { Draft } from './draft';
import { sayOfProfile } from './text';

const hex = (words: readonly number[]): string =>
  words.map((word) => word.toString(16).toUpperCase().padStart(4, '0')).join(' ');

/** A wrong order mostly gives a huge or a tiny number, which must fit a cell and still show as such. */
function shortly({ value, problem }: Decoded): string {
  if (problem === 'absent') return sayOfProfile('words.absent');
  const size = Math.abs(value);
  if (size >= 1e10 || (size > 0 && size < 1e-4)) return value.toExponential(1);
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(6)));
}

/** False if the profile comes from a variable. */
function setOrder(form: Form, row: number, order: ByteOrder): boolean {
  const draft = Draft.from(asText(form.values().profile));
  if (!draft) return false;
  draft.set(draft.list('values')[row], 'order', order);
  form.set({ profile: draft.toText() });
  return true;
}

function verdictRow(title: string, word: number, verdict: string, isFine: boolean): JQuery {
  const cell = element('td', isFine ? '' : 'wq-error', verdict).attr('colspan', BYTE_ORDERS.length);
  return element('tr').append(element('td', '', title), element('td', 'wq-serial', hex([word])), cell);
}

/** Each value's words, and what each byte order makes of them. A click on one takes that order, and calls `again`. */
export function rawWordsTable(form: Form, profile: Profile, replies: Replies, again: () => void): JQuery[] {
  const statusRows = (status: StatusWord | undefined, title: string): JQuery[] => {
    if (!status) return [];
    const { word, verdict } = decodeStatus(profile, replies, status);
    return [verdictRow(title, word, sayOfProfile(`words.${verdict}`), verdict === 'ok')];
  };
  const rows = profile.values.flatMap((value, row) => {
    const decodings = decodeInEachOrder(profile, replies, value);
    const cells = decodings.map((decoded) => {
      const { order, problem } = decoded;
      const choice = element('button', 'wq-order', shortly(decoded))
        .attr({ type: 'button', 'data-order': order, 'aria-pressed': String(order === value.order) })
        .attr('title', problem ? sayOfProfile(`words.${problem}`) : `${decoded.value} ${value.unit}`)
        .toggleClass('wq-unfit', problem !== undefined)
        .on('click', () => setOrder(form, row, order) && again());
      return element('td').append(choice);
    });
    const checks = (value.expect ?? []).map((expected) => {
      const { word, isExpected } = decodeExpected(profile, replies, expected);
      const verdict = sayOfProfile(isExpected ? 'words.ok' : 'words.unexpected', {
        found: word & expected.mask,
        ...expected,
      });
      return verdictRow(sayOfProfile('words.check', expected), word, verdict, isExpected);
    });
    const own = element('tr')
      .attr('data-value', value.name)
      .append(element('td', '', value.name), element('td', 'wq-serial', hex(decodings[0].words)), cells);
    return [own, ...statusRows(value.status, sayOfProfile('words.valueStatus')), ...checks];
  });
  rows.push(...statusRows(profile.status, sayOfProfile('words.status')));
  const headings = [sayOfProfile('words.value'), sayOfProfile('words.raw'), ...BYTE_ORDERS];
  const head = element('tr').append(headings.map((text) => element('th', '', text)));
  return [element('table', 'wq-words').append(head, rows), element('div', 'wq-hint', sayOfProfile('words.hint'))];
}
