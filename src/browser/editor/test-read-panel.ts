import type { LineEvent, Reading } from '../../node-red/editor-api/protocol';
import { FLAG_MESSAGES } from '../page/messages';
import type { Form } from './form';
import { rawWordsTable } from './profile/raw-words';
import { stream } from './requests';
import { settingOf } from './settings';
import { element, say, sayOr } from './text';
import { busOf, typedNode } from './typed-node';

/** Test read: one reading with the settings as typed. */
export class TestReadPanel {
  private readonly button: JQuery;
  private readonly panel: JQuery;
  private readonly outcome = element('div');
  private readonly words = element('div');
  private readonly notes = element('div');
  private abort?: () => void;
  private countdown?: number;

  constructor(private readonly form: Form) {
    this.panel = form.root.find('.wq-result').append(this.outcome, this.words, this.notes);
    this.button = form.root.find('.wq-test').on('click', () => (this.abort ? this.reset() : this.start()));
    form.onClose(() => this.end());
    // A result must not stay beside settings that did not give it.
    form.watch(
      () => [{ ...form.values(), name: '', topic: '', interval: '' }, busOf(form)],
      () => this.reset(),
    );
  }

  private start(): void {
    const { form } = this;
    this.reset();
    this.panel.prop('hidden', false);
    const bus = busOf(form);
    if (!bus) return this.showStatus(say('request.noBus'), 'wq-error');
    const sensor = typedNode(form.node, form.values());
    this.abort = stream('test-read', { bus, sensor }, (event) => this.handleEvent(event));
    this.showButton();
    this.showStatus(say('test.reading'));
  }

  private handleEvent(event: LineEvent): void {
    switch (event.event) {
      case 'warmup':
        return this.countDown(performance.now() + event.milliseconds);
      case 'note':
        return void this.notes.append(element('div', 'wq-hint', say(`note.${event.note}`)));
      case 'words':
        return void this.words.append(rawWordsTable(this.form, event.profile, event.replies, () => this.start()));
      case 'reading':
        window.clearTimeout(this.countdown);
        return this.showReading(event.reading);
      case 'done':
        this.end();
        return this.panel[0].scrollIntoView({ block: 'nearest' });
      case 'failed':
        this.end();
        return this.showStatus(event.error, 'wq-error');
    }
  }

  private countDown(until: number): void {
    window.clearTimeout(this.countdown);
    const left = until - performance.now();
    this.showStatus(left > 0 ? say('test.warmingUp', { seconds: Math.ceil(left / 1000) }) : say('test.reading'));
    if (left > 0) this.countdown = window.setTimeout(() => this.countDown(until), left % 1000);
  }

  private showReading({ payload, units, quality, flags, sensor, compensation }: Reading): void {
    const rows = Object.entries(payload).map(([name, value]) =>
      element('tr')
        .attr('data-quantity', name)
        .append(element('td', '', sayOr(`quantity.${name}`, name)))
        .append(element('td', 'wq-value', String(value)), element('td', '', units[name])),
    );
    const origin = [say('test.address', sensor), sensor.serial, sensor.simulated && say('test.simulated')];
    const heading = element('div', 'wq-bar')
      .append(element('span', `wq-quality wq-${quality}`, say(`test.quality.${quality}`)))
      .append(element('span', 'wq-faint wq-origin', origin.filter(Boolean).join(' · ')));
    const flagLines = flags.map((flag) => element('div', 'wq-flag', `${flag}: ${FLAG_MESSAGES[flag].join('. ')}`));
    this.outcome.empty().append(heading, flagLines, element('table').append(rows));
    if (compensation) this.outcome.append(element('div', 'wq-hint wq-compensation', this.describe(compensation)));
    if (sensor.correction) this.outcome.append(element('div', 'wq-hint', say('test.corrected', sensor.correction)));
  }

  private describe(compensation: NonNullable<Reading['compensation']>): string {
    const values = Object.entries(compensation).map(([name, value]) => {
      const setting = settingOf(this.form.type, name, this.form.values());
      if (setting?.kind !== 'source') return `${name} ${value}${name === 'temperature' ? ' °C' : ''}`;
      return `${setting.label.toLowerCase()} ${value} ${setting.unit}`;
    });
    return say('test.compensated', { values: values.join(', ') });
  }

  private showStatus(text: string, className = ''): void {
    this.outcome.empty().append(element('div', `wq-status ${className}`, text));
  }

  private end(): void {
    window.clearTimeout(this.countdown);
    this.abort?.();
    this.abort = undefined;
    this.showButton();
  }

  private reset(): void {
    this.end();
    this.panel.prop('hidden', true);
    this.outcome.add(this.words).add(this.notes).empty();
  }

  private showButton(): void {
    this.button.children('i').attr('class', this.abort ? 'fa fa-spinner fa-spin' : 'fa fa-play');
    this.button.children('span').text(say(this.abort ? 'test.stop' : 'test.start'));
  }
}
