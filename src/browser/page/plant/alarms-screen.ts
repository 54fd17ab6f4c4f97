import type { Alarms, ListedAlarm } from '../../../node-red/page-api/plant-protocol';
import { type Content, h } from '../dom';
import { compareNames } from '../format';
import { badge, button, card, nameField, notice } from '../parts';
import { Poller } from '../poller';
import type { PageContext, Screen } from '../screen';
import { AlarmList } from './alarm-list';
import { byUrgency, limitsOf, placeOf, reasonOf, timesOf } from './alarm-text';

const NO_ALARMS = ['No alarms are set up', 'Deploy an alarm node in the editor, and it appears here.'] as const;

const QUIET_WORDS: Partial<Record<ListedAlarm['state'], string>> = { paused: 'Paused', waiting: 'Waiting' };

/** Every alarm node: first those that need the operator, then the others. */
export class AlarmsScreen implements Screen {
  readonly alarmsOnTop = 0;
  private readonly alarms: Poller<Alarms>;
  private readonly list: AlarmList;

  constructor(private readonly page: PageContext) {
    this.alarms = new Poller(page.api, 'alarms', 2000);
    this.list = new AlarmList(page, () => Promise.all([this.alarms.refresh(), page.status.refresh()]));
  }

  pollers(): Poller<unknown>[] {
    return [this.alarms];
  }

  view(): Content {
    const { data, isLive } = this.alarms;
    if (!data) return undefined;
    const { api } = this.page;
    const urgent = data.alarms.filter(({ active, acknowledged }) => active || !acknowledged).sort(byUrgency);
    const quiet = data.alarms
      .filter((alarm) => !urgent.includes(alarm))
      .sort((a, b) => compareNames(`${placeOf(a)} ${a.name}`, `${placeOf(b)} ${b.name}`));
    const unseen = urgent.filter(({ acknowledged }) => !acknowledged);
    const all = button(`Acknowledge all ${unseen.length}`, () => this.list.acknowledge(unseen), {
      disabled: this.list.action.isBusy,
    });
    return h(
      'div.column',
      {},
      h('h2.unseen', { tabindex: -1 }, 'Alarms'),
      !isLive && urgent.length > 0 && h('p.faint', {}, 'These are the last known alarms.'),
      this.list.view(urgent, false),
      unseen.length > 0 &&
        api.access?.mayWrite && [
          unseen.length > 1 && all,
          nameField(api),
          h('p.faint', {}, 'Acknowledging records that you have seen an alarm. It switches nothing on or off.'),
        ],
      isLive && data.alarms.length === 0 && notice('info', NO_ALARMS),
      isLive && quiet.length > 0 && this.quietCard(quiet, urgent.length > 0 ? 'Other alarms' : 'No alarm is active'),
    );
  }

  private quietCard(alarms: ListedAlarm[], title: string): Content {
    const items = alarms.map((alarm) => {
      const { id, name, state, on } = alarm;
      const word = QUIET_WORDS[state];
      const limits = limitsOf(alarm);
      return h(
        'li',
        { key: id },
        h(
          'div.row',
          {},
          h('h4', {}, name),
          word ? badge(on ? 'warning' : 'plain', word, 'pause') : badge('plain', 'Not active', 'good'),
        ),
        h('p.faint', {}, [placeOf(alarm), limits && `goes on ${limits}`].filter(Boolean).join(' · ')),
        h('p', {}, reasonOf(alarm)),
        h('p.faint', {}, timesOf(alarm, this.page.present())),
      );
    });
    return card(title, h('ul.records', {}, items));
  }
}
