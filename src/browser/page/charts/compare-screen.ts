import { labelOf } from '../../../common/quantities';
import type { ChartSource, ChartSources } from '../../../node-red/page-api/chart-protocol';
import { type Content, h } from '../dom';
import { notice, selectField } from '../parts';
import { Poller } from '../poller';
import type { PageContext, Screen } from '../screen';
import { ChartCard } from './chart-card';

/** More lines cannot be told apart. */
const MOST_PROBES = 8;

const collator = new Intl.Collator(undefined, { numeric: true });

/** One quantity across all tanks. */
export class CompareScreen implements Screen {
  private readonly sources: Poller<ChartSources>;
  private readonly chart: ChartCard;
  private chosenQuantity?: string;
  /** By quantity, the probes that the reader has chosen. A probe keeps its place, and with it its colour. */
  private readonly chosenIds = new Map<string, string[]>();

  constructor(page: PageContext) {
    this.sources = new Poller(page.api, 'chart-sources', 5000);
    this.chart = new ChartCard(page, true);
  }

  pollers(): Poller<unknown>[] {
    const { quantity, ids } = this;
    return ids.some(Boolean) ? [this.sources, this.chart.follow(quantity, ids)] : [this.sources];
  }

  view(): Content {
    const { quantities, quantity, ids } = this;
    const title = h('h2.unseen', { tabindex: -1 }, 'Charts');
    if (!this.sources.data) return undefined;
    if (quantities.length === 0) {
      return [
        title,
        notice('info', ['No probes yet', 'Deploy a sensor node in the editor, and its chart appears here.']),
      ];
    }
    const choose = (index: number): void => void (this.chosenQuantity = quantities[index]);
    return [
      title,
      h('div.compared', {}, selectField('Compare', quantities.map(labelOf), quantities.indexOf(quantity), choose)),
      ids.some(Boolean) ? this.sources.isLive && this.chart.view() : h('p.empty', {}, 'Choose at least one probe.'),
      this.probeChoices(),
    ];
  }

  close(): void {
    this.chart.close();
  }

  /** Those that are the main value of most probes come first. */
  private get quantities(): string[] {
    const lists = (this.sources.data?.probes ?? []).map(({ units }) => Object.keys(units));
    const count = (quantity: string): number => lists.filter(([main]) => main === quantity).length;
    return [...new Set(lists.flat())].sort((a, b) => count(b) - count(a));
  }

  private get quantity(): string {
    const { quantities } = this;
    return quantities.find((each) => each === this.chosenQuantity) ?? quantities[0] ?? '';
  }

  private get candidates(): ChartSource[] {
    const { quantity } = this;
    const probes = (this.sources.data?.probes ?? []).filter(({ units }) => Object.hasOwn(units, quantity));
    return probes.sort((a, b) => collator.compare(a.name, b.name));
  }

  private get ids(): string[] {
    const all = this.candidates.map(({ id }) => id);
    return this.chosenIds.get(this.quantity)?.map((id) => (all.includes(id) ? id : '')) ?? all.slice(0, MOST_PROBES);
  }

  private toggle(id: string): void {
    const { ids } = this;
    const place = ids.includes(id) ? ids.indexOf(id) : [...ids, ''].indexOf('');
    ids[place] = ids[place] === id ? '' : id;
    this.chosenIds.set(this.quantity, ids);
  }

  private probeChoices(): Content {
    const { ids, candidates } = this;
    const isFull = ids.filter(Boolean).length >= MOST_PROBES;
    const tiles = candidates.map(({ id, name }) => {
      const checked = ids.includes(id);
      const input = h('input', {
        type: 'checkbox',
        checked,
        disabled: isFull && !checked,
        onchange: () => this.toggle(id),
      });
      return h('label.choice', { key: id }, input, h('span', {}, name));
    });
    const legend = candidates.length > MOST_PROBES ? `Probes shown (at most ${MOST_PROBES} at a time)` : 'Probes shown';
    return h('section.card', {}, h('fieldset', {}, h('legend', {}, legend), h('div.choices', {}, tiles)));
  }
}
