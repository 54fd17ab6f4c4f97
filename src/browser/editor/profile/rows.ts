import {
  BYTE_ORDERS,
  MOST_CHECKS,
  MOST_READS,
  MOST_VALUES,
  TABLES,
  VALUE_TYPES,
  wordsIn,
} from '../../../probes/devices/custom/profile';
import type { ProfilePlace } from '../../../probes/devices/custom/profile-part';
import { isRecord } from '../../../common/fields';
import { fillChoices } from '../controls';
import { matchChoice } from '../settings';
import { asText, button, element } from '../text';
import { parseNumber } from '../validation';
import type { Draft, Entry, ListName } from './draft';
import { sayOfProfile } from './text';

/** A text field's placeholder, or a list's choices and its default. */
type Fields = Record<string, string | { choices: readonly string[]; default?: string }>;

const PROFILE: Fields = { table: { choices: TABLES, default: 'holding' }, quantity: '' };
const STATUS: Fields = { register: '', mask: '0xFFFF', ok: '0', uncertain: '' };
const EXPECT: Fields = { register: '', mask: '0xFFFF', equals: '' };
const SET_ADDRESS: Fields = { register: '', function: '6 or 16' };
const LISTS: Record<ListName, { fields: Fields; most: number }> = {
  values: {
    most: MOST_VALUES,
    fields: {
      name: '',
      register: '',
      type: { choices: VALUE_TYPES },
      order: { choices: BYTE_ORDERS, default: 'ABCD' },
      unit: '',
      scale: '1',
      offset: '0',
      min: '',
      max: '',
      decimalsAt: '',
      absent: '',
    },
  },
  reads: { most: MOST_READS, fields: { register: '', count: '' } },
};

/** A draft as fields to fill in: a row for each value and each read, and one for the status word. */
export class ProfileRows {
  readonly element = element('div', 'wq-rows');

  constructor(
    private readonly draft: Draft,
    private readonly changed: () => void,
  ) {
    this.draw();
  }

  /** Marks the field of a fault, and returns its row. */
  mark(place: ProfilePlace | undefined): JQuery {
    this.element.find('[aria-invalid]').removeAttr('aria-invalid');
    if (!place) return $();
    const { part, row: index = 0, check = 0 } = place;
    const isOfValue = part === 'valueStatus' || part === 'expect';
    const scope = isOfValue ? this.element.find('.wq-checks').eq(index) : this.element;
    const row = scope.find(`[data-part="${part}"]`).eq(isOfValue ? check : index);
    const field = row.find('[data-field]').filter((_, { dataset }) => dataset.field === place.field);
    field.attr('aria-invalid', 'true').closest('details').prop('open', true);
    return place.part === 'profile' ? $() : row;
  }

  private draw(): void {
    const { draft } = this;
    const hint = (key: string): JQuery => element('div', 'wq-hint', sayOfProfile(key));
    const [status, setAddress] = [draft.entry('status'), draft.entry('setAddress')];
    const isUsed = [draft.list('reads'), status, setAddress].some((part) => Object.keys(part).length > 0);
    const more = element('details')
      .prop('open', isUsed || this.element.find('details').prop('open') === true)
      .append(element('summary', '', sayOfProfile('more')))
      .append(hint('statusHint'), this.row('status', status, STATUS), hint('readsHint'), this.list('reads'))
      .append(hint('addressHint'), this.row('setAddress', setAddress, SET_ADDRESS));
    this.element.empty().append(this.list('values'), this.row('profile', draft.written, PROFILE), more);
  }

  private edit(change: () => unknown): void {
    change();
    this.draw();
    this.changed();
  }

  private removeButton(title: string, remove: () => unknown): JQuery {
    return button('red-ui-button-small wq-remove', '', () => this.edit(remove))
      .attr({ title, 'aria-label': title })
      .append(element('i', 'fa fa-remove'));
  }

  private list(name: ListName): JQuery[] {
    const entries = this.draft.list(name);
    const rows = entries.flatMap((entry, index) => {
      const remove = this.removeButton(sayOfProfile(`${name}.remove`, { number: index + 1 }), () =>
        entries.splice(index, 1),
      );
      const row = this.row(name, entry, LISTS[name].fields).append(remove);
      return name === 'values' ? [row, this.checks(entry, index)] : [row];
    });
    const add = button(`red-ui-button-small wq-add-${name}`, sayOfProfile(`${name}.add`), () => {
      this.edit(() => entries.push(name === 'values' ? nextValue(entries.at(-1)) : {}));
      this.element.find(`[data-part="${name}"]`).last().find('input').first().trigger('focus');
    });
    return [...rows, add.prop('disabled', entries.length >= LISTS[name].most)];
  }

  /** One value's own status word and unit checks. */
  private checks(value: Entry, index: number): JQuery {
    const expect = Array.isArray(value.expect) ? (value.expect as Entry[]) : [];
    const setExpect = (list: Entry[]): unknown => (value.expect = list.length > 0 ? list : undefined);
    const checkRow = (part: 'valueStatus' | 'expect', entry: Entry, remove: () => unknown): JQuery =>
      this.row(part, entry, part === 'expect' ? EXPECT : STATUS)
        .prepend(element('span', 'wq-faint', sayOfProfile(`${part}.title`)))
        .append(this.removeButton(sayOfProfile(`${part}.remove`, { number: index + 1 }), remove));
    const addButton = (part: 'valueStatus' | 'expect', add: () => unknown): JQuery =>
      button(`red-ui-button-small wq-add-${part}`, sayOfProfile(`${part}.add`), () => {
        this.edit(add);
        this.element
          .find('.wq-checks')
          .eq(index)
          .find(`[data-part="${part}"]`)
          .last()
          .find('input')
          .first()
          .trigger('focus');
      });
    const status = isRecord(value.status) && value.status;
    return element('div', 'wq-checks')
      .css('margin', '0 0 10px 16px')
      .append(status ? [checkRow('valueStatus', status, () => (value.status = undefined))] : [])
      .append(
        expect.map((entry) => checkRow('expect', entry, () => setExpect(expect.filter((other) => other !== entry)))),
      )
      .append(status ? [] : [addButton('valueStatus', () => (value.status = {})).css('margin-right', 6)])
      .append(expect.length < MOST_CHECKS ? [addButton('expect', () => setExpect([...expect, {}]))] : []);
  }

  private row(part: ProfilePlace['part'], entry: Entry, fields: Fields): JQuery {
    const labels = Object.entries(fields).map(([field, shape]) => {
      const saved = entry[field];
      const input = element(typeof shape === 'string' ? 'input' : 'select').attr('data-field', field);
      if (typeof shape !== 'string') fillChoices(input, shape, shape.choices, saved);
      else {
        const placeholder = field === 'quantity' ? sayOfProfile('firstValue') : shape;
        input.attr({ type: 'text', placeholder, spellcheck: 'false' });
        input.val(Array.isArray(saved) ? saved.map(asText).join(', ') : asText(saved));
      }
      input.on('input', () => {
        this.draft.set(entry, field, asText(input.val()));
        this.changed();
      });
      return element('label', `wq-field-${field}`)
        .attr('title', sayOfProfile(`about.${field}`))
        .append(element('span', 'wq-faint', sayOfProfile(`field.${field}`)), input);
    });
    return element('div', 'wq-entry').attr('data-part', part).append(labels);
  }
}

/** A probe's values mostly follow each other, and are of one type. */
function nextValue(last: Entry | undefined): Entry {
  const type = matchChoice(last?.type, VALUE_TYPES);
  const register = parseNumber(last?.register, { whole: true });
  if (type === undefined || register === undefined) return {};
  const next = register + wordsIn(type);
  const isHex = /^0x|h$/i.test(asText(last?.register));
  return { register: isHex ? `0x${next.toString(16).toUpperCase()}` : next, type, order: last?.order };
}
