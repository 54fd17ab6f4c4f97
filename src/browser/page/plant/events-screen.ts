import type { EventKind, Events, LoggedEvent } from '../../../node-red/page-api/event-protocol';
import type { Overview, ProbeSummary } from '../../../node-red/page-api/protocol';
import { Action } from '../action';
import { type Content, h } from '../dom';
import { compareNames, counted, CSV_SEPARATOR, formatClock, formatDate, localLabel, localReason } from '../format';
import { icon, type IconName } from '../icons';
import { asSentence } from '../messages';
import { button, card, detail, notice, selectField, textField, type Tone } from '../parts';
import { Poller } from '../poller';
import type { PageContext, Screen } from '../screen';
import { withPlace } from './alarm-text';

const DAY = 86_400_000;
const PAGE_SIZE = 100;
const MOST_SHOWN = 1000;
/** The search waits for a pause in the typing. */
const TYPING_PAUSE = 400;

const PERIODS = [
  { label: 'Last 24 hours', days: 1 },
  { label: 'Last 7 days', days: 7 },
  { label: 'Last 30 days', days: 30 },
  { label: 'Last 400 days', days: 400 },
];

const FILTERS: { label: string; kinds: EventKind[] }[] = [
  { label: 'All events', kinds: [] },
  { label: 'Alarms', kinds: ['alarm', 'acknowledgement'] },
  { label: 'Holds', kinds: ['hold'] },
  { label: 'Calibrations', kinds: ['calibration'] },
  { label: 'Probes and lines', kinds: ['probe', 'line'] },
  { label: 'Controls and relays', kinds: ['control', 'relay'] },
  { label: 'Restarts', kinds: ['restart'] },
];

const ICONS: Record<EventKind, IconName> = {
  alarm: 'bell',
  acknowledgement: 'good',
  hold: 'pause',
  calibration: 'flask',
  probe: 'drop',
  line: 'line',
  control: 'power',
  relay: 'power',
  restart: 'wait',
};

const BAD_STATES = ['low', 'high', 'fault', 'locked', 'failed', 'rejected'];

function eventItem({ time, kind, name, text, state = '', operator, skipped }: LoggedEvent, group?: string): Content {
  const tone: Tone = BAD_STATES.includes(state) ? 'bad' : 'plain';
  return h(
    `li.event.${tone}`,
    {},
    icon(Object.hasOwn(ICONS, kind) ? ICONS[kind] : 'info'),
    h(
      'p.row',
      {},
      h('strong', {}, withPlace(group, name)),
      h('time.faint', { datetime: time }, formatClock(time, true)),
    ),
    h('p', {}, kind === 'alarm' ? localReason(text) : asSentence(localLabel(text))),
    operator && h('p.faint', {}, `By ${operator}`),
    !!skipped && h('p.faint', {}, `${counted(skipped, 'similar event')} came just before, too many to record.`),
  );
}

function dayCards(events: LoggedEvent[], probes: ProbeSummary[]): Content {
  const groups = new Map(probes.map(({ id, running }) => [id, running?.group]));
  const days = new Map<string, Content[]>();
  for (const event of events) {
    const day = formatDate(event.time);
    if (!days.has(day)) days.set(day, []);
    days.get(day)?.push(eventItem(event, groups.get(event.probe ?? '')));
  }
  return [...days].map(([day, items]) => card(day, h('ul.events', {}, items)));
}

/** The event log, with its filters and its download. */
export class EventsScreen implements Screen {
  private readonly events: Poller<Events>;
  private readonly probes: Poller<Overview>;
  private readonly action: Action;
  private period = 0;
  private filter = 0;
  /** A sensor node's id, or blank for all. */
  private probe = '';
  private typed = '';
  private search = '';
  private typingTimer?: number;
  private limit = PAGE_SIZE;
  /** Node-RED's time when the period was chosen. */
  private chosenAt?: number;
  /** A thousand rows are not described afresh each second. */
  private drawn?: { events: LoggedEvent[]; probes?: ProbeSummary[]; content: Content };

  constructor(private readonly page: PageContext) {
    this.events = new Poller(page.api, 'events', 5000);
    this.probes = new Poller(page.api, 'probes', 60_000);
    this.action = new Action(
      () => Promise.resolve(),
      () => page.update(),
    );
  }

  pollers(): Poller<unknown>[] {
    this.events.follow(this.path({ limit: String(this.limit) }));
    // A search through months of files is not repeated all the time.
    this.events.every = this.period === 0 ? 5000 : Infinity;
    return [this.page.status, this.events, this.probes];
  }

  view(): Content {
    const { action, page } = this;
    const download = (): void =>
      action.run(() => page.api.download(this.path({ format: 'csv', separator: CSV_SEPARATOR })));
    const choose = (change: () => unknown): void => {
      change();
      [this.limit, this.chosenAt] = [PAGE_SIZE, page.present()];
    };
    const named = (this.probes.data?.probes ?? [])
      .map(({ id, displayName, running }) => ({ id, label: withPlace(running?.group, displayName) }))
      .sort((a, b) => compareNames(a.label, b.label));
    const probes = [{ id: '', label: 'All probes' }, ...named];
    const chosenProbe = probes.findIndex(({ id }) => id === this.probe);
    const labels = (options: { label: string }[]): string[] => options.map(({ label }) => label);
    return h(
      'div.column',
      {},
      h('h2.unseen', { tabindex: -1 }, 'Events'),
      h(
        'div.event-filters',
        {},
        selectField('Period', labels(PERIODS), this.period, (index) => choose(() => (this.period = index))),
        selectField('Kind', labels(FILTERS), this.filter, (index) => choose(() => (this.filter = index))),
        selectField('Probe', labels(probes), chosenProbe, (index) => choose(() => (this.probe = probes[index].id))),
        textField('Search', this.typed, (text) => this.type(text), { type: 'search', placeholder: 'Search' }),
      ),
      button([icon('download'), 'Download CSV'], download, { disabled: action.isBusy }),
      action.notice(),
      this.list(),
    );
  }

  close(): void {
    window.clearTimeout(this.typingTimer);
  }

  private type(text: string): void {
    this.typed = text;
    window.clearTimeout(this.typingTimer);
    this.typingTimer = window.setTimeout(() => {
      [this.search, this.limit] = [text.trim(), PAGE_SIZE];
      this.page.update();
    }, TYPING_PAUSE);
  }

  private path(more: Record<string, string>): string {
    const { period, chosenAt = 0, filter, probe, search } = this;
    // Without `from`, Node-RED takes the last 24 hours.
    const from = period === 0 ? '' : String(Math.max(Math.round(chosenAt - PERIODS[period].days * DAY), 0));
    const query = Object.entries({ from, kind: FILTERS[filter].kinds.join(), probe, text: search, ...more });
    return `events?${new URLSearchParams(query.filter(([, value]) => value)).toString()}`;
  }

  private list(): Content {
    const { data, problem } = this.events;
    const retry = button('Try again', () => this.events.interrupt());
    if (problem) return [notice('bad', ['The events could not be loaded', ''], detail(problem.message)), retry];
    if (!data) return h('p.empty', {}, 'Loading…');
    const { events, hasMore } = data;
    const probes = this.probes.data?.probes;
    if (this.drawn?.events !== events || this.drawn.probes !== probes) {
      this.drawn = { events, probes, content: dayCards(events, probes ?? []) };
    }
    const older =
      this.limit < MOST_SHOWN
        ? button('Show older events', () => (this.limit = MOST_SHOWN))
        : h('p.faint', {}, `These are the newest ${MOST_SHOWN} events. The download has all of them.`);
    return [
      data.problem && notice('warning', ['The event log may be incomplete', ''], detail(data.problem)),
      events.length > 0 ? this.drawn.content : h('p.empty', {}, 'No events match.'),
      hasMore && older,
    ];
  }
}
