import type { ProbeDetail } from '../../node-red/page-api/protocol';
import { labelOf } from '../../common/quantities';
import type { Action } from './action';
import { ChartCard } from './charts/chart-card';
import { isInAlarm, type Remark } from './condition';
import { type Content, h } from './dom';
import type { Poller } from './poller';
import { formatAmount, formatDate } from './format';
import { button, buttons, card, detail, facts, notice } from './parts';
import { recordItem } from './history/record-item';
import { ControlCards } from './plant/control-card';
import { limitsOf } from './plant/alarm-text';
import { alarmTags, bigValue } from './probe-card';
import type { ProbeClient, ProbeSnapshot, ProbeTab } from './probe-client';
import { ReleaseButton } from './release-button';
import { unclaimedChoices } from './unclaimed';

/** A probe's values, what is the matter with it, and its trend. */
export class NowTab implements ProbeTab {
  private readonly chart: ChartCard;
  private readonly action: Action;
  private readonly releaseButton: ReleaseButton;
  private readonly controls: ControlCards;
  private chosen?: string;

  constructor(private readonly client: ProbeClient) {
    this.chart = new ChartCard(client.page);
    this.action = client.action();
    this.controls = new ControlCards(client.page);
    this.releaseButton = new ReleaseButton(client, this.action);
  }

  pollers(probe: ProbeDetail): Poller<unknown>[] {
    return probe.running ? [this.chart.follow(this.quantityOf(probe), [this.client.id])] : [];
  }

  view(state: ProbeSnapshot): Content {
    const { probe, condition, isLive } = state;
    const { reading, ageText, remarks } = condition;
    const quantity = this.quantityOf(probe);
    if (!probe.running?.isHeld) this.releaseButton.reset();
    const unit = probe.units[quantity];
    return [
      this.action.banner(),
      h(
        'section.card',
        { 'aria-label': 'Reading' },
        h(
          'div',
          {},
          h('p.row.faint', {}, h('span', {}, labelOf(quantity)), h('span.age', {}, ageText)),
          bigValue(reading?.payload[quantity], unit, { isAlarmed: isInAlarm(condition, quantity) }),
        ),
        alarmTags(condition),
        h(
          'div.stack',
          {},
          remarks.map((remark) => this.remark(remark, probe)),
        ),
        this.client.mayWrite && this.commands(probe),
        this.quantities(state, quantity),
      ),
      isLive && this.chart.view(),
      this.controls.all.map((control) => control.sensorId === probe.id && this.controls.view(control)),
      this.lastCalibration(probe),
      card('Probe', this.facts(state)),
    ];
  }

  close(): void {
    this.chart.close();
  }

  private quantityOf({ units, running }: ProbeDetail): string {
    return this.chosen !== undefined && Object.hasOwn(units, this.chosen) ? this.chosen : (running?.headline ?? '');
  }

  private quantities({ probe: { units, running }, condition }: ProbeSnapshot, chosen: string): Content {
    const names = [...new Set([running?.headline ?? chosen, ...Object.keys(units)])];
    const tiles = names.map((name) => {
      const value = condition.reading?.payload[name];
      const content = [
        h('small', {}, labelOf(name)),
        ' ',
        value === undefined ? '–' : formatAmount(value, units[name]),
      ];
      return button(content, () => (this.chosen = name), {
        'aria-pressed': name === chosen,
        class: isInAlarm(condition, name) && 'alarmed',
      });
    });
    return names.length > 1 && h('div.quantities', { role: 'group', 'aria-label': 'Value shown' }, tiles);
  }

  private remark({ tone, message, about }: Remark, probe: ProbeDetail): Content {
    if (about === 'correction-unclaimed')
      return notice(tone, message, unclaimedChoices(this.client, this.action, probe.unclaimed ?? []));
    if (about === 'held') return notice(tone, message, this.releaseButton.view('Release'));
    const remedies = this.remedies(about, probe);
    return notice(tone, message, about === 'error' && detail(probe.error), remedies && buttons(remedies));
  }

  private remedies(about: Remark['about'], { running }: ProbeDetail): Content {
    const { client } = this;
    if (about === 'calibrating' && running?.isCalibrating) return button('Show progress', () => client.go('calibrate'));
    if (!client.mayWrite) return undefined;
    switch (about) {
      case 'stopped':
        return this.commandButton('Start', 'start');
      case 'due':
        return button('Calibrate or check', () => client.go('calibrate'));
      default:
        return undefined;
    }
  }

  private lastCalibration({ lastCalibrations: records, calibrations, running }: ProbeDetail): Content {
    if (!records || calibrations.length === 0) return undefined;
    const items = records.map((record) => recordItem(record, calibrations.length > 1));
    const dueAt = running?.due?.dueAt;
    return card(
      'Last calibration',
      items.length > 0 ? h('ul.records', {}, items) : h('p', {}, 'No calibration or passed check is recorded.'),
      !!dueAt && h('p.faint', {}, `The next one is due on ${formatDate(dueAt)}.`),
    );
  }

  private facts({
    probe: { label, running, serial, probeId, alarms = [] },
    condition: { reading },
  }: ProbeSnapshot): Content {
    const { pressure, salinity, temperature } = reading?.compensation ?? {};
    return facts([
      ['Model', label],
      ['Line', running?.line],
      ['Serial number', serial],
      ['Probe ID', probeId !== serial && probeId],
      ...alarms.map((alarm): [string, string] => [`Alarm: ${alarm.name}`, limitsOf(alarm)]),
      ['Pressure used', pressure !== undefined && formatAmount(pressure, 'hPa')],
      ['Salinity used', salinity !== undefined && formatAmount(salinity, 'PSU')],
      ['Temperature used', temperature !== undefined && formatAmount(temperature, '°C')],
    ]);
  }

  private commands({ commands, running }: ProbeDetail): Content {
    return buttons(
      this.commandButton('Read now', 'read'),
      commands.includes('wipe') && this.commandButton('Wipe', 'wipe', true),
      !running?.isHeld && this.commandButton('Hold', 'hold'),
    );
  }

  /** With `thenRead` its effect shows at once, and not only after the next timed reading. */
  private commandButton(label: string, command: string, thenRead = false): Content {
    const { action, client } = this;
    const send = async (): Promise<void> => {
      await client.command(command);
      if (thenRead) await client.readAgain();
    };
    return button(label, () => action.run(send), { disabled: action.isBusy });
  }
}
