import { Action } from '../action';
import { probePath } from '../api';
import type { Range } from '../chart';
import { type Content, h } from '../dom';
import { CSV_SEPARATOR } from '../format';
import { button, buttons, selectField, textField } from '../parts';
import type { PageContext } from '../screen';

const ROWS = [
  { label: 'Every reading', step: undefined },
  { label: 'One for each minute', step: 60 },
  { label: 'One for each hour', step: 3600 },
];
const FORMATS = ['1.5 with commas (English)', '1,5 with semicolons (German)'];

/** As a `datetime-local` field wants it, in the reader's time zone. */
function fieldText(time: number): string {
  return new Date(time - 60_000 * new Date(time).getTimezoneOffset()).toISOString().slice(0, 16);
}

/** Chooses a time by its dates, and downloads its readings. */
export class RangeForm {
  private readonly action: Action;
  /** What the reader has typed, until the chart shows another time. */
  private typed: [from?: string, to?: string] = [];
  private rows = 0;
  private format = CSV_SEPARATOR === ';' ? 1 : 0;
  private probeId?: string;

  constructor(
    private readonly page: PageContext,
    private readonly show: (from: number, to: number) => void,
  ) {
    this.action = new Action(
      () => Promise.resolve(),
      () => page.update(),
    );
  }

  reset(): void {
    this.typed = [];
  }

  view(shown: Range, probes: readonly { id: string; name: string }[]): Content {
    const [from, to] = shown.map((time, index) => {
      const typed = this.typed[index];
      return typed === undefined ? Math.round(time) : new Date(typed).getTime();
    });
    const isValid = from >= 0 && from < to;
    const chosen = Math.max(
      probes.findIndex(({ id }) => id === this.probeId),
      0,
    );
    const fields = ['From', 'To'].map((label, index) =>
      textField(label, this.typed[index] ?? fieldText(shown[index]), (text) => (this.typed[index] = text), {
        type: 'datetime-local',
        // The field must not move on with the clock while it is being edited.
        onfocus: () => void (this.typed[index] ??= fieldText(shown[index] + index * 59_999)),
      }),
    );
    const names = probes.map(({ name }) => name);
    const download = (): void => this.action.run(() => this.download(probes[chosen].id, from, to));
    return h(
      'details',
      {},
      h('summary', {}, 'Choose dates, or download'),
      h(
        'div.stack',
        {},
        h('div.range-fields', {}, fields),
        !isValid && h('p', { role: 'alert' }, 'Enter two full dates, with “From” before “To”.'),
        buttons(button('Show this time', () => this.show(from, to), { disabled: !isValid })),
        h(
          'div.range-fields',
          {},
          probes.length > 1 && selectField('Probe', names, chosen, (index) => (this.probeId = probes[index].id)),
          selectField(
            'Rows',
            ROWS.map(({ label }) => label),
            this.rows,
            (index) => (this.rows = index),
          ),
          selectField('Numbers', FORMATS, this.format, (index) => (this.format = index)),
        ),
        this.action.notice(),
        buttons(
          button(this.action.isBusy ? 'Downloading…' : 'Download CSV', download, {
            disabled: !isValid || this.action.isBusy || probes.length === 0,
          }),
        ),
      ),
    );
  }

  private download(id: string, from: number, to: number): Promise<void> {
    const { step } = ROWS[this.rows];
    const query = new URLSearchParams({ from: String(from), to: String(to) });
    if (step) query.set('step', String(step));
    if (this.format === 1) query.set('separator', ';');
    return this.page.api.download(probePath(id, `/readings?${query.toString()}`));
  }
}
