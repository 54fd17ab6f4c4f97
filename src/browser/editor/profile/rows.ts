import {
  BYTE_ORDERS,
  MOST_READS,
  MOST_VALUES,
  TABLES,
  VALUE_TYPES,
  wordsIn,
} from '../../../probes/devices/custom/profile';
import type { ProfilePlace } from '../../../probes/devices/custom/profile-part';
import { fillChoices } from '../controls';
import { matchChoice } from '../settings';
import { asText, button, element } from '../text';
import { parseNumber } from '../validation';
import type { Draft, Entry, ListName } from './draft';
import { sayOfProfile } from './text';

/** A text field's placeholder, or a list's choices and its default. */
type Fields = Record<string, string | { choices: readonly string[]; default?: string }>;

const PROFILE: Fields = { table: { choices: TABLES, default: 'holding' }, quantity: '' };
const STATUS: Fields = { register: '', mask: '0xFFFF', ok: '0' };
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
    const row = this.element.find(`[data-part="${place.part}"]`).eq(place.row ?? 0);
    const field = row.find('[data-field]').filter((_, { dataset }) => dataset.field === place.field);
    field.attr('aria-invalid', 'true').closest('details').prop('open', true);
    return place.part === 'profile' ? $() : row;
  }

  private draw(): void {
    const { draft } = this;
    const hint = (key: string): JQuery => element('div', 'wq-hint', sayOfProfile(key));
    const isUsed = draft.list('reads').length > 0 || Object.keys(draft.status).length > 0;
    const more = element('details')
      .prop('open', isUsed || this.element.find('details').prop('open') === true)
      .append(element('summary', '', sayOfProfile('more')))
      .append(hint('statusHint'), this.row('status', draft.status, STATUS), hint('readsHint'), this.list('reads'));
    this.element.empty().append(this.list('values'), this.row('profile', draft.written, PROFILE), more);
  }

  private list(name: ListName): JQuery[] {
    const entries = this.draft.list(name);
    const edit = (change: () => unknown): void => {
      change();
      this.draw();
      this.changed();
    };
    const rows = entries.map((entry, index) => {
      const title = sayOfProfile(`${name}.remove`, { number: index + 1 });
      const remove = button('red-ui-button-small wq-remove', '', () => edit(() => entries.splice(index, 1)));
      remove.attr({ title, 'aria-label': title }).append(element('i', 'fa fa-remove'));
      return this.row(name, entry, LISTS[name].fields).append(remove);
    });
    const add = button(`red-ui-button-small wq-add-${name}`, sayOfProfile(`${name}.add`), () => {
      edit(() => entries.push(name === 'values' ? nextValue(entries.at(-1)) : {}));
      this.element.find(`[data-part="${name}"]`).last().find('input').first().trigger('focus');
    });
    return [...rows, add.prop('disabled', entries.length >= LISTS[name].most)];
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
  const isHex = /^0x/i.test(asText(last?.register));
  return { register: isHex ? `0x${next.toString(16).toUpperCase()}` : next, type, order: last?.order };
}
