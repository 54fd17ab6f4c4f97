import type { Overview, ProbeSummary, Sparklines } from '../../node-red/page-api/protocol';
import { conditionOf } from './condition';
import { type Content, h } from './dom';
import { Poller } from './poller';
import { counted } from './format';
import { notice, switcher, textField } from './parts';
import { probeCard, subtitleOf } from './probe-card';
import type { Screen, PageContext } from './screen';

const WORTH_A_SEARCH = 12;

const collator = new Intl.Collator(undefined, { numeric: true });

/** By line and address. Nodes that cannot run have neither, and come first. */
function byPlace({ running: a }: ProbeSummary, { running: b }: ProbeSummary): number {
  const [first, second] = [a?.line ?? '', b?.line ?? ''];
  return first === second ? (a?.address ?? 0) - (b?.address ?? 0) : collator.compare(first, second);
}

/** Every probe, always in the same order, so that none moves from under a finger. */
export class OverviewScreen implements Screen {
  private readonly overview: Poller<Overview>;
  private readonly sparklines: Poller<Sparklines>;
  private shown: 'all' | 'attention' = 'all';
  private search = '';

  constructor(private readonly page: PageContext) {
    this.overview = new Poller(page.api, 'probes', 2000);
    this.sparklines = new Poller(page.api, 'sparklines', 10_000);
  }

  pollers(): Poller<unknown>[] {
    return [this.overview, this.sparklines];
  }

  view(): Content {
    const { data, isLive, elapsed } = this.overview;
    if (!data) return undefined;
    const title = h('h2.unseen', { tabindex: -1 }, 'Probes');
    if (data.probes.length === 0) {
      return [title, notice('info', ['No probes yet', 'Deploy a sensor node in the editor, and it appears here.'])];
    }
    const all = [...data.probes]
      .sort(byPlace)
      .map((probe) => ({ probe, condition: conditionOf(probe, isLive ? elapsed : undefined) }));
    const attention = all.filter(({ condition }) => condition.needsAttention);
    const wanted = this.search.trim().toLowerCase();
    const listed = (this.shown === 'attention' && isLive ? attention : all).filter(({ probe }) =>
      `${probe.name} ${subtitleOf(probe)} ${probe.running?.line ?? ''}`.toLowerCase().includes(wanted),
    );
    const trends = (isLive && this.sparklines.data) || {};
    const namesLines = new Set(data.probes.flatMap(({ running }) => running?.line ?? [])).size > 1;
    const cards = listed.flatMap(({ probe, condition }, index) => {
      const line = probe.running?.line;
      const isFirst = namesLines && line !== undefined && line !== listed[index - 1]?.probe.running?.line;
      const open = (): void => this.page.go(`probe/${encodeURIComponent(probe.id)}`);
      const card = probeCard(probe, condition, trends[probe.id] ?? [], open);
      return isFirst ? [h('li.line-name', { key: line }, h('h2', {}, line)), card] : card;
    });
    const none = wanted ? 'No probe matches.' : 'No probe needs attention.';
    return [
      title,
      this.filters(all.length, isLive ? attention.length : undefined),
      cards.length > 0 ? h('ul.probes', {}, cards) : h('p.empty', {}, none),
    ];
  }

  private filters(count: number, attention: number | undefined): Content {
    const label = `${attention ?? '?'} ${attention === 1 ? 'needs' : 'need'} attention`;
    const search = (text: string): void => void (this.search = text);
    return h(
      'div.filters',
      {},
      switcher('Show', { all: counted(count, 'probe'), attention: label }, this.shown, (shown) => (this.shown = shown)),
      (count > WORTH_A_SEARCH || this.search !== '') &&
        textField('Find a probe', this.search, search, { type: 'search', placeholder: 'Find a probe' }),
    );
  }
}
