import type { StationStatus } from '../../../node-red/page-api/plant-protocol';
import { type Content, h } from '../dom';
import { counted } from '../format';
import { button, detail, notice } from '../parts';
import type { Poller } from '../poller';
import type { PageContext } from '../screen';
import { AlarmList } from './alarm-list';
import { alarmTitle, byUrgency } from './alarm-text';

const TITLE = 'Water quality';
const UNKNOWN_LOAD = 'Its pump or aerator may not be doing what this page says. Go and check it.';
const NO_HISTORY = ['The history is not being recorded', 'Measurements and alarms still work.'] as const;

/** For the browser's tab. A page without a connection must not look like one without an alarm. */
export function titleOf({ data, problem }: Pick<Poller<StationStatus>, 'data' | 'problem'>): string {
  const alarms = [...(data?.alarms ?? [])].sort(byUrgency);
  const active = alarms.filter((alarm) => alarm.active);
  const [relay] = data?.relayFaults ?? [];
  const parts = [
    problem && (problem.code === 'LOGIN' ? 'Not logged in' : 'No connection'),
    relay && `⚠ Relay failed: ${relay.name}`,
    active.length > 0 && `⚠ ${counted(active.length, 'alarm')}: ${alarmTitle(active[0])}`,
    active.length === 0 && alarms.length > 0 && `${counted(alarms.length, 'alarm')} to acknowledge`,
  ];
  return [...parts.filter(Boolean), TITLE].join(' – ');
}

/** The top of every screen: the most urgent alarms, and what is wrong with the station itself. */
export class StatusBar {
  private readonly list: AlarmList;

  constructor(private readonly page: PageContext) {
    this.list = new AlarmList(page, () => page.status.refresh());
  }

  /** Without a connection, the last known alarms stay: to hide them would say that they have ended. */
  alarms(most: number): Content {
    const { page } = this;
    const { data, problem } = page.status;
    const alarms = [...(data?.alarms ?? [])].sort(byUrgency);
    if (alarms.length === 0) return undefined;
    const more = alarms.length - most;
    const [first] = alarms;
    return h(
      'section.stack.alarm-bar',
      { 'aria-label': 'Alarms' },
      // Only this is announced, because the text of an alarm changes with each reading.
      h('p.unseen', { role: 'alert' }, first.active && !first.acknowledged && `Alarm: ${alarmTitle(first)}`),
      problem && h('p.faint', {}, 'These are the last known alarms.'),
      this.list.view(alarms.slice(0, most), true),
      more > 0 && button(counted(more, 'more alarm'), () => page.go('alarms'), { class: 'more' }),
    );
  }

  /** Like the alarms, they stay without a connection. A dead line fails all of its relays, so they share one notice. */
  relays(): Content {
    const faults = this.page.status.data?.relayFaults ?? [];
    if (faults.length === 0) return undefined;
    const title = `Relay failed: ${faults.map(({ name }) => name).join(', ')}`;
    const errors = [...new Set(faults.map(({ error }) => error))].slice(0, 2);
    return h('div.relay-faults', { role: 'alert' }, notice('bad', [title, UNKNOWN_LOAD], errors.map(detail)));
  }

  problem(): Content {
    const problem = this.page.status.data?.historyProblem;
    return problem && notice('warning', NO_HISTORY, detail(problem));
  }
}
