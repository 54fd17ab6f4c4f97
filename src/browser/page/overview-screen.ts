import type { Overview, Sparklines } from '../../node-red/page-api/protocol';
import { type Content, h } from './dom';
import { counted } from './format';
import { notice, switcher, textField } from './parts';
import { placeOf } from './plant/alarm-text';
import { ControlCards } from './plant/control-card';
import { Poller } from './poller';
import { probeCard, subtitleOf } from './probe-card';
import { type PageContext, probePlace, type Screen } from './screen';
import { byUrgency, entriesOf, type Entry, sectionsOf } from './sections';

const WORTH_A_SEARCH = 12;

export const NO_PROBES = ['No probes yet', 'Deploy a sensor node in the editor, and it appears here.'] as const;

function searchTextOf(entry: Entry): string {
  if ('control' in entry) return `${entry.control.name} ${placeOf(entry.control)}`;
  return `${entry.probe.displayName} ${subtitleOf(entry.probe)} ${entry.probe.label} ${entry.probe.running?.line ?? ''}`;
}

/** Every probe and control: first those that need attention, then the others by group. */
export class OverviewScreen implements Screen {
  private readonly overview: Poller<Overview>;
  private readonly sparklines: Poller<Sparklines>;
  private readonly controls: ControlCards;
  private shown: 'all' | 'attention' = 'all';
  private search = '';
  private urgencies = new Map<string, number>();

  constructor(private readonly page: PageContext) {
    this.overview = new Poller(page.api, 'probes', 2000);
    this.sparklines = new Poller(page.api, 'sparklines', 10_000);
    this.controls = new ControlCards(page);
  }

  pollers(): Poller<unknown>[] {
    return [this.overview, this.sparklines];
  }

  view(): Content {
    const { data, isLive, elapsed } = this.overview;
    if (!data) return undefined;
    const title = h('h2.unseen', { tabindex: -1 }, 'Overview');
    const all = entriesOf(data.probes, this.controls.all, isLive ? elapsed : undefined);
    if (all.length === 0) return [title, notice('info', NO_PROBES)];
    // An alarm on another station's readings has no card here, but it needs attention all the same.
    const alarms =
      this.page.status.data?.alarms.filter(({ active, sensorId, isLock }) => active && !sensorId && !isLock) ?? [];
    const relays = this.page.status.data?.relayFaults.length ?? 0;
    const count = isLive ? all.filter(({ urgency }) => urgency > 0).length + alarms.length + relays : undefined;
    // No card may move from under the finger that is answering a control's question.
    if (!this.controls.isAsking) this.urgencies = new Map(all.map(({ id, urgency }) => [id, urgency]));
    const wanted = this.search.trim().toLowerCase();
    const matching = all
      .filter((entry) => !wanted || searchTextOf(entry).toLowerCase().includes(wanted))
      .map((entry) => ({ ...entry, urgency: this.urgencies.get(entry.id) ?? 0 }));
    const urgent = matching.filter(({ urgency }) => urgency > 0).sort(byUrgency);
    const others = this.shown === 'attention' && isLive ? [] : matching.filter(({ urgency }) => urgency === 0);
    const sections = [
      ...(urgent.length > 0 ? [{ name: 'Needs attention', entries: urgent }] : []),
      ...sectionsOf(others).map(({ name, entries }) => ({
        name: name || (urgent.length > 0 ? 'Others' : ''),
        entries,
      })),
    ];
    const lists = sections.map(({ name, entries }) =>
      h(
        'section',
        { key: name },
        name && h('h2.section-name', {}, name),
        h(
          'ul.probes',
          {},
          entries.map((entry) => this.card(entry)),
        ),
      ),
    );
    const none = wanted ? 'Nothing matches.' : 'No probe needs attention.';
    return [title, this.filters(data.probes.length, count), lists.length > 0 ? lists : h('p.empty', {}, none)];
  }

  private card(entry: Entry): Content {
    if ('control' in entry)
      return this.controls.view(entry.control, 'li', entry.urgency > 0 ? entry.section : undefined);
    const trend = (this.overview.isLive && this.sparklines.data?.[entry.id]) || [];
    return probeCard(entry.probe, entry.condition, trend, () => this.page.go(probePlace(entry.id)));
  }

  private filters(probes: number, urgent: number | undefined): Content {
    const attention = `${urgent ?? '?'} ${urgent === 1 ? 'needs' : 'need'} attention`;
    const search = (text: string): void => void (this.search = text);
    return h(
      'div.filters',
      {},
      switcher('Show', { all: counted(probes, 'probe'), attention }, this.shown, (shown) => (this.shown = shown)),
      (probes > WORTH_A_SEARCH || this.search !== '') &&
        textField('Find a probe', this.search, search, { type: 'search', placeholder: 'Find a probe' }),
    );
  }
}
