import { CalibrationTab } from './calibration/calibration-tab';
import { conditionOf } from './condition';
import { type Content, h } from './dom';
import type { Poller } from './poller';
import { HistoryTab } from './history/history-tab';
import { icon } from './icons';
import { NowTab } from './now-tab';
import { button, problemNotice, switcher } from './parts';
import { statusBadge, subtitleOf } from './probe-card';
import { ProbeClient, type ProbeTab } from './probe-client';
import type { Screen, PageContext } from './screen';

const TAB_NAMES = { now: 'Now', calibrate: 'Calibrate', history: 'History' };
type TabName = keyof typeof TAB_NAMES;

/** One probe. Its tabs keep what was typed in them for as long as it is open. */
export class ProbeScreen implements Screen {
  private readonly client: ProbeClient;
  private readonly tabs: Record<TabName, ProbeTab>;
  private tab: TabName = 'now';

  constructor(page: PageContext, id: string) {
    const client = (this.client = new ProbeClient(page, id));
    this.tabs = { now: new NowTab(client), calibrate: new CalibrationTab(client), history: new HistoryTab(client) };
  }

  turnTo(part: string): void {
    const tab = Object.hasOwn(TAB_NAMES, part) ? (part as TabName) : 'now';
    if (tab !== this.tab) this.tabs[tab].enter?.();
    this.tab = tab;
  }

  pollers(): Poller<unknown>[] {
    const { detail } = this.client;
    return [detail, ...((detail.data?.running && this.tabs[this.tab].pollers?.(detail.data)) ?? [])];
  }

  view(): Content {
    const { client, tab } = this;
    const { data: probe, isLive, elapsed } = client.detail;
    if (!probe) return undefined;
    const condition = conditionOf(probe, isLive ? elapsed : undefined);
    const back = button(icon('back'), () => client.page.go(''), { class: 'quiet', 'aria-label': 'All probes' });
    const name = h('div.row', {}, h('h2', { tabindex: -1 }, probe.displayName), statusBadge(condition));
    const title = h('div.probe-title', {}, back, h('div', {}, name, h('p.faint', {}, subtitleOf(probe))));
    if (!probe.running) return h('div.column', {}, title, probe.code && problemNotice(probe.code, probe.error ?? ''));
    return h(
      'div.column',
      {},
      title,
      switcher('View', TAB_NAMES, tab, (chosen) => client.go(chosen)),
      h('fieldset.stack', { key: tab, disabled: !isLive }, this.tabs[tab].view({ probe, condition, isLive, elapsed })),
    );
  }

  close(): void {
    for (const tab of Object.values(this.tabs)) tab.close?.();
  }
}
