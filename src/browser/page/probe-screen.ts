import { CalibrationTab } from './calibration/calibration-tab';
import { conditionOf } from './condition';
import { type Content, h } from './dom';
import type { Feed } from './feed';
import { HistoryTab } from './history/history-tab';
import { icon } from './icons';
import { NowTab } from './now-tab';
import { button, problemNotice, switcher } from './parts';
import { badgesOf, whereaboutsOf } from './probe-card';
import { ProbeLink, type ProbeTab } from './probe-link';
import type { Screen, Surroundings } from './screen';

const TAB_NAMES = { now: 'Now', calibrate: 'Calibrate', history: 'History' };
type TabName = keyof typeof TAB_NAMES;

/** One probe. Its tabs keep what was typed in them for as long as it is open. */
export class ProbeScreen implements Screen {
  private readonly link: ProbeLink;
  private readonly tabs: Record<TabName, ProbeTab>;
  private tab: TabName = 'now';

  constructor(page: Surroundings, id: string) {
    const link = (this.link = new ProbeLink(page, id));
    this.tabs = { now: new NowTab(link), calibrate: new CalibrationTab(link), history: new HistoryTab(link) };
  }

  turnTo(part: string): void {
    const tab = Object.hasOwn(TAB_NAMES, part) ? (part as TabName) : 'now';
    if (tab !== this.tab) this.tabs[tab].enter?.();
    this.tab = tab;
  }

  feeds(): Feed<unknown>[] {
    const { detail } = this.link;
    return [detail, ...((detail.data?.running && this.tabs[this.tab].feeds?.(detail.data)) ?? [])];
  }

  view(): Content {
    const { link, tab } = this;
    const { data: probe, isLive, elapsed } = link.detail;
    if (!probe) return undefined;
    const condition = conditionOf(probe, isLive ? elapsed : undefined);
    const back = button(icon('back'), () => link.page.go(''), { class: 'quiet', 'aria-label': 'All probes' });
    const name = h('div.row', {}, h('h2', { tabindex: -1 }, probe.name), badgesOf(condition));
    const title = h('div.probe-title', {}, back, h('div', {}, name, h('p.faint', {}, whereaboutsOf(probe))));
    if (!probe.running) return h('div.column', {}, title, probe.code && problemNotice(probe.code, probe.error ?? ''));
    return h(
      'div.column',
      {},
      title,
      switcher('View', TAB_NAMES, tab, (chosen) => link.go(chosen)),
      h('fieldset.stack', { key: tab, disabled: !isLive }, this.tabs[tab].view({ probe, condition, isLive, elapsed })),
    );
  }

  close(): void {
    for (const tab of Object.values(this.tabs)) tab.close?.();
  }
}
