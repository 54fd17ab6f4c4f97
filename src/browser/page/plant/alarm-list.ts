import type { ListedAlarm } from '../../../node-red/page-api/plant-protocol';
import { Action } from '../action';
import { type Content, h } from '../dom';
import { icon } from '../icons';
import { button } from '../parts';
import { type PageContext, probePlace } from '../screen';
import { alarmTitle, reasonOf, timesOf } from './alarm-text';

/** Alarms that are active or not yet acknowledged, each with its button. */
export class AlarmList {
  readonly action: Action;

  constructor(
    private readonly page: PageContext,
    refresh: () => Promise<unknown>,
  ) {
    this.action = new Action(refresh, () => page.update());
  }

  /** The short form leaves out the times of an alarm that is active. */
  view(alarms: ListedAlarm[], isShort: boolean): Content {
    const items = alarms.map((alarm) => this.item(alarm, isShort));
    return [this.action.notice(), items.length > 0 && h('ul.alarms', {}, items)];
  }

  acknowledge(alarms: ListedAlarm[]): void {
    this.action.run(async () => {
      for (const { id } of alarms) {
        await this.page.api.post(`alarms/${encodeURIComponent(id)}/command`, { command: 'acknowledge' });
      }
    });
  }

  private item(alarm: ListedAlarm, isShort: boolean): Content {
    const { page } = this;
    const { id, active, acknowledged, sensorId } = alarm;
    const name = alarmTitle(alarm);
    const title = sensorId === undefined ? name : button(name, () => page.go(probePlace(sensorId)), { class: 'link' });
    const acknowledge = button('Acknowledge', () => this.acknowledge([alarm]), {
      'aria-label': `Acknowledge ${name}`,
      disabled: this.action.isBusy,
    });
    return h(
      'li.alarm',
      { key: id, class: !active ? 'ended' : acknowledged ? 'seen' : 'new' },
      icon('bell'),
      h('p.alarm-title', {}, h('strong', {}, title), !active && ' (ended)'),
      h('p.alarm-text', {}, reasonOf(alarm), (!isShort || !active) && ` ${timesOf(alarm, page.present())}`),
      acknowledged ? isShort && h('p.alarm-seen', {}, 'Acknowledged') : page.api.access?.mayWrite && acknowledge,
    );
  }
}
