import type { Overview } from '../../node-red/page-api/protocol';
import { worstToneOf } from './condition';
import { type Content, h } from './dom';
import { formatClock } from './format';
import { NO_PROBES } from './overview-screen';
import { notice } from './parts';
import { controlBadge, outputWord, toneOf } from './plant/control-card';
import { Poller } from './poller';
import { alarmTags, furtherValues, mainValue, statusBadge } from './probe-card';
import type { PageContext, Screen } from './screen';
import { byUrgency, entriesOf, type Entry, sectionsOf } from './sections';

/** Factors of the usual size. Below the smallest, the page scrolls instead. */
const SCALE = { largest: 1.6, smallest: 0.4, step: 0.92 };

function tile(entry: Entry): Content {
  const attributes = { key: entry.id, class: entry.urgency > 0 && 'attention' };
  if ('control' in entry) {
    const { control } = entry;
    const output = h('p.output', { class: control.on && 'on' }, outputWord(control));
    return h(`li.tile.${toneOf(control)}`, attributes, h('h3', {}, control.name), output, controlBadge(control));
  }
  const { probe, condition } = entry;
  return h(
    `li.tile.${worstToneOf(condition)}`,
    attributes,
    h('h3', {}, probe.displayName),
    mainValue(probe, condition),
    furtherValues(probe, condition),
    alarmTags(condition),
    statusBadge(condition),
  );
}

/** Large values for a screen that nobody touches. What is most urgent comes first, so that it is never cut off. */
export class WallScreen implements Screen {
  readonly isWall = true;
  private readonly overview: Poller<Overview>;
  /** What the tiles were last fitted to. */
  private fittedTo?: string;

  constructor(private readonly page: PageContext) {
    this.overview = new Poller(page.api, 'probes', 2000);
  }

  pollers(): Poller<unknown>[] {
    return [this.overview];
  }

  /** Makes the tiles as large as the screen allows, whenever something has come or gone. */
  rendered(root: HTMLElement): void {
    const tiles = root.querySelector<HTMLElement>('.wall-sections');
    const layout = tiles ? [innerWidth, innerHeight, root.querySelectorAll('*').length].join() : undefined;
    const { documentElement: page } = document;
    const fits = (): boolean => page.scrollHeight <= page.clientHeight && page.scrollWidth <= page.clientWidth;
    if (tiles && layout !== this.fittedTo) {
      for (let scale = SCALE.largest; scale >= SCALE.smallest; scale *= SCALE.step) {
        tiles.style.fontSize = `max(${scale}em, 12px)`;
        if (fits()) break;
      }
    }
    this.fittedTo = layout;
  }

  view(): Content {
    const { page } = this;
    const { data, isLive, elapsed } = this.overview;
    if (!data) return undefined;
    const controls = (page.status.isLive && page.status.data?.controls) || [];
    const all = entriesOf(data.probes, controls, isLive ? elapsed : undefined);
    if (all.length === 0) return notice('info', NO_PROBES);
    const sections = sectionsOf(all)
      .map(({ name, entries }) => ({ name, entries: entries.sort(byUrgency) }))
      .sort((a, b) => byUrgency(a.entries[0], b.entries[0]))
      .map(({ name, entries }) =>
        h(
          'section',
          { key: name },
          h('h2', { class: !name && 'unseen' }, name || 'Probes'),
          h('ul.tiles', {}, entries.map(tile)),
        ),
      );
    // A clock that moves shows that the screen has not frozen.
    return [h('div.wall-sections', {}, sections), h('p.wall-clock', {}, isLive && formatClock(page.present(), true))];
  }
}
