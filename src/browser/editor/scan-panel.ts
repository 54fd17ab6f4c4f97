import type { FoundDevice, LineEvent, LineFormat } from '../../node-red/editor-api/protocol';
import { ADDRESS } from '../../common/fields';
import { AddressPanel } from './address-panel';
import { addSensorNodes, type Change, changeNodes } from './flow';
import { Form } from './form';
import { FoundRow, type AssignmentText } from './found-row';
import { type AssignedNode, assignNodes } from './node-assignment';
import { RED } from './red';
import { stream } from './requests';
import { chosen, declarationOf } from './settings';
import { button, element, say, sayCount } from './text';
import { busOf } from './typed-node';

/** The first addresses are the likeliest. If they are silent, the line settings may be wrong. */
const OFFER_OTHER_SETTINGS_AFTER = 8;

function describeFormat({ baudRate, parity, stopBits }: LineFormat): string {
  return say('find.format', {
    baudRate,
    parity: say(`find.parity.${parity}`),
    stopBits: sayCount('find.stopBits', stopBits),
  });
}

function describeTimeLeft(elapsed: number, done: number, total: number): string {
  if (done < 2) return '';
  const seconds = (elapsed * (total - done)) / done / 1000;
  return seconds > 90
    ? say('find.minutesLeft', { minutes: Math.round(seconds / 60) })
    : say('find.secondsLeft', { seconds: 5 * Math.ceil(seconds / 5) });
}

/** Find probes: a scan, its progress and its results. */
export class ScanPanel {
  private readonly panel: JQuery;
  private readonly from = element('input', 'wq-from')
    .attr({ type: 'text', 'aria-label': say('find.from') })
    .val(ADDRESS.min);
  private readonly to = element('input', 'wq-to')
    .attr({ type: 'text', 'aria-label': say('find.to') })
    .val(ADDRESS.max);
  private readonly thorough = element('input', 'wq-thorough').attr('type', 'checkbox');
  private readonly stopButton = button('wq-stop', say('find.stop'), () => this.finish('stopped'));
  private readonly againButton = button('wq-again', say('find.again'), () => this.start());
  private readonly addButton = button('wq-add', '', () => this.addToFlow());
  private readonly progress = element('progress');
  private readonly status = element('div', 'wq-status').attr('role', 'status');
  private readonly table = element('table');
  private readonly notes = element('div');
  private readonly choiceHint = element('div', 'wq-hint', say('find.chooseFirst'));
  private readonly otherButton = button('wq-other', say('find.tryOthers'), () => this.start(true));
  private readonly clash = element('div', 'wq-clash').attr('role', 'alert');
  private addressPanel?: AddressPanel;
  private isTryingOthers = false;
  /** Set while the panel itself gives the bus the settings that it found. */
  private isSettingLine = false;
  private startedAt = 0;
  private rows: FoundRow[] = [];
  private abort?: () => void;

  constructor(private readonly form: Form) {
    this.panel = form.root.find('.wq-finder');
    this.build();
    form.root.find('.wq-find').on('click', () => this.start());
    form.onClose(() => this.abort?.());
    // What was found on one line must not be added to another.
    form.watch(
      () => this.line(),
      () => this.isSettingLine || this.reset(),
    );
    form.watch(
      () => [form.values().address, form.values().model],
      () => this.showRows(),
    );
  }

  private get isInBusForm(): boolean {
    return declarationOf(this.form.type).isConfig === true;
  }

  private line(): object {
    const bus = busOf(this.form);
    return { ...bus?.settings, id: bus?.id, name: undefined, stopBits: undefined };
  }

  private build(): void {
    const range = element('div', 'wq-bar')
      .append(element('span', '', say('find.addresses')), this.from, element('span', '', '–'), this.to)
      .append(element('label', 'wq-check').append(this.thorough, element('span', '', say('find.thorough'))))
      .append(this.stopButton, this.againButton);
    const headings = ['address', 'kind', 'serial'].map((key) => element('th', '', say(`find.${key}`)));
    this.table.append(element('thead').append(element('tr').append(headings, element('th'))), element('tbody'));
    this.panel.append(range, this.clash, this.progress, this.status, this.otherButton, this.table);
    this.panel.append(this.choiceHint, this.notes, this.addButton);
  }

  private reset(): void {
    this.abort?.();
    this.abort = undefined;
    this.rows = [];
    this.panel.prop('hidden', true);
    this.table.find('tbody').empty();
    this.notes.add(this.clash).empty();
    this.otherButton.prop('hidden', true);
    this.addressPanel?.close();
    this.progress.removeAttr('value');
    this.showRows();
  }

  private start(otherSettings = false): void {
    this.reset();
    this.isTryingOthers = otherSettings;
    this.startedAt = performance.now();
    this.panel.prop('hidden', false);
    const bus = busOf(this.form);
    if (!bus) return this.show(say('request.noBus'), true);
    const thorough = this.thorough.is(':checked');
    const body = { bus, from: this.from.val(), to: this.to.val(), thorough, otherSettings };
    this.abort = stream('scan', body, (event) => this.handleEvent(event));
    if (!thorough) this.note(say('find.notThorough'));
    this.show(say('request.connecting'));
  }

  private handleEvent(event: LineEvent): void {
    switch (event.event) {
      case 'progress':
        this.progress.attr({ max: event.total, value: event.done });
        return this.showProgress(event);
      case 'found':
        return this.addRow(event.device, event.format);
      case 'garbled':
      case 'conflict':
        return this.showClash(event.event, event.address);
      case 'note':
        return this.note(say(`note.${event.note}`));
      case 'done':
        return this.finish('finished');
      case 'failed':
        this.abort = undefined;
        return this.show(event.error, true);
    }
  }

  private finish(how: 'stopped' | 'finished'): void {
    this.abort?.();
    this.abort = undefined;
    const count = this.rows.length;
    const isEmpty = count === 0 && how === 'finished';
    const nothing = this.clash.is(':empty') ? (this.isTryingOthers ? 'nothingAtAll' : 'nothing') : 'nothingElse';
    this.show(isEmpty ? say(`find.${nothing}`) : sayCount(`find.${how}`, count));
    this.offerOtherSettings();
  }

  private showProgress({ address, done, total, format }: LineEvent & { event: 'progress' }): void {
    const asking = say(format ? 'find.askingWith' : 'find.asking', {
      address,
      format: format && describeFormat(format),
    });
    this.show(`${asking} ${describeTimeLeft(performance.now() - this.startedAt, done, total)}`);
    if (done >= OFFER_OTHER_SETTINGS_AFTER) this.offerOtherSettings();
  }

  private offerOtherSettings(): void {
    const isSerial = chosen('wq-bus', 'transport', busOf(this.form)?.settings ?? {}) === 'serial';
    this.otherButton.prop('hidden', !isSerial || this.isTryingOthers || this.rows.length > 0);
  }

  private showClash(kind: 'garbled' | 'conflict', address: number): void {
    if (this.clash.is(':empty')) {
      const steps = [1, 2, 3, 4].map((step) => element('li', '', say(`find.clashStep${step}`)));
      this.clash.append(element('ol').append(steps));
    }
    this.clash.children('ol').before(element('div', 'wq-error', say(`find.${kind}`, { address })));
  }

  private changeAddress(row: FoundRow): void {
    const bus = busOf(this.form);
    if (!bus || this.addressPanel?.isRunning) return;
    if (this.abort) this.finish('stopped');
    this.addressPanel?.close();
    this.addressPanel = new AddressPanel(this.form, {
      bus: { ...bus, settings: { ...bus.settings, ...row.format } },
      address: row.address,
      kind: row.candidate,
      taken: this.rows.map(({ address }) => address),
      moved: (address) => {
        row.moveTo(address);
        this.showRows();
      },
    });
    this.table.after(this.addressPanel.element);
  }

  private show(text: string, isError = false): void {
    const isRunning = this.abort !== undefined;
    this.status.text(text).toggleClass('wq-error', isError);
    this.progress.add(this.stopButton).prop('hidden', !isRunning);
    this.againButton.prop('hidden', isRunning);
  }

  private note(text: string, className = ''): void {
    this.notes.append(element('div', `wq-hint ${className}`, text));
  }

  private addRow(device: FoundDevice, format: LineFormat | undefined): void {
    const row: FoundRow = new FoundRow(device, format, this.form.type, {
      chosen: () => this.showRows(),
      picked: () => {
        if (this.abort) this.finish('stopped');
        this.setLine([row], [{ node: this.form.node, settings: row.settings }]);
      },
      changeAddress: () => this.changeAddress(row),
    });
    this.otherButton.prop('hidden', true);
    if (format && this.isTryingOthers) {
      if (this.rows.length === 0) this.note(say('find.otherFormat', { format: describeFormat(format) }));
    } else if (format) this.note(say('find.twoStopBits', device));
    // Only the new row is moved, so that a list which the user has open stays so.
    const next = this.rows.findIndex((other) => other.address > device.address);
    if (next < 0) this.table.find('tbody').append(row.element);
    else this.rows[next].element.before(row.element);
    this.rows.splice(next < 0 ? this.rows.length : next, 0, row);
    this.showRows();
  }

  private assignments(): Map<FoundRow, AssignedNode> {
    return assignNodes(this.rows, busOf(this.form)?.id ?? '');
  }

  private assignmentText({ node, isWaiting }: AssignedNode): AssignmentText {
    if (node.id === this.form.node.id) return isWaiting ? 'forThisNode' : 'thisNode';
    return isWaiting ? 'forWaitingNode' : 'inFlow';
  }

  private showRows(): void {
    const assignments = this.assignments();
    for (const row of this.rows) {
      const assigned = assignments.get(row);
      row.show(assigned && this.assignmentText(assigned));
    }
    const open = this.rows.filter((row) => assignments.get(row)?.isWaiting ?? true);
    const count = open.filter(({ candidate }) => candidate).length;
    this.table.prop('hidden', this.rows.length === 0);
    this.choiceHint.prop('hidden', !open.some(({ needsChoice }) => needsChoice));
    this.addButton.text(sayCount(this.isInBusForm ? 'find.saveAndAdd' : 'find.add', count)).prop('hidden', count === 0);
  }

  /** Gives the bus the line settings that these rows need, as one step with the other changes. */
  private setLine(rows: FoundRow[], changes: Change[] = []): void {
    const node = this.isInBusForm ? this.form.node : RED.nodes.node(busOf(this.form)?.id ?? '');
    const format = rows.find((row) => row.format)?.format;
    const all = format && {
      baudRate: String(format.baudRate),
      parity: format.parity,
      stopBits: String(format.stopBits),
    };
    const settings = this.isTryingOthers ? all : format && { stopBits: '2' };
    this.isSettingLine = true;
    // The form notices a change of its bus when one of its own settings changes, so the bus comes first.
    changeNodes([...(node && settings ? [{ node, settings }] : []), ...changes]);
    this.isSettingLine = false;
  }

  private addToFlow(): void {
    const bus = busOf(this.form);
    if (!bus) return;
    const assignments = this.assignments();
    const probes = this.rows.flatMap((row) =>
      row.candidate && !assignments.has(row) ? [{ ...row.candidate, address: row.address }] : [],
    );
    // A node whose form is open may have the address, and still lack what the probe has told.
    const changes = [...assignments]
      .filter(([row, { node, isWaiting }]) => isWaiting || (Form.of(node) && row.candidate?.type === node.type))
      .map(([row, { node }]) => ({ node, settings: { ...row.settings, bus: bus.id } }));
    this.setLine(this.rows.filter(({ candidate }) => candidate));
    this.addButton.prop('hidden', true);
    // The new nodes need the bus to exist, with the settings that found them.
    if (this.isInBusForm) $('#node-config-dialog-ok').trigger('click');
    addSensorNodes(bus.id, probes, changes);
    if (!this.isInBusForm) this.showRows();
  }
}
