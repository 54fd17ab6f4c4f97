import type { FoundDevice, LineEvent } from '../../node-red/editor-api/protocol';
import { ADDRESS } from '../../common/fields';
import { addSensorNodes, type Change, changeNodes } from './flow';
import { Form } from './form';
import { FoundRow, type AssignmentText } from './found-row';
import { type AssignedNode, assignNodes } from './node-assignment';
import { RED } from './red';
import { stream } from './requests';
import { declarationOf } from './settings';
import { button, element, say, sayCount } from './text';
import { busOf } from './typed-node';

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
      () => this.reset(),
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
    this.panel.append(range, this.progress, this.status, this.table, this.choiceHint, this.notes, this.addButton);
  }

  private reset(): void {
    this.abort?.();
    this.abort = undefined;
    this.rows = [];
    this.panel.prop('hidden', true);
    this.table.find('tbody').empty();
    this.notes.empty();
    this.progress.removeAttr('value');
    this.showRows();
  }

  private start(): void {
    this.reset();
    this.panel.prop('hidden', false);
    const bus = busOf(this.form);
    if (!bus) return this.show(say('request.noBus'), true);
    const thorough = this.thorough.is(':checked');
    const body = { bus, from: this.from.val(), to: this.to.val(), thorough };
    this.abort = stream('scan', body, (event) => this.handleEvent(event));
    if (!thorough) this.note(say('find.notThorough'));
    this.show(say('request.connecting'));
  }

  private handleEvent(event: LineEvent): void {
    switch (event.event) {
      case 'progress':
        this.progress.attr({ max: event.total, value: event.done });
        return this.show(say(event.hasTwoStopBits ? 'find.askingAgain' : 'find.asking', event));
      case 'found':
        return this.addRow(event.device, event.needsTwoStopBits === true);
      case 'garbled':
        return this.note(say('find.garbled', event), 'wq-error');
      case 'conflict':
        return this.note(say('find.conflict', event), 'wq-error');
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
    this.show(count === 0 && how === 'finished' ? say('find.nothing') : sayCount(`find.${how}`, count));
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

  private addRow(device: FoundDevice, needsTwoStopBits: boolean): void {
    const row: FoundRow = new FoundRow(device, needsTwoStopBits, this.form.type, {
      chosen: () => this.showRows(),
      picked: () => {
        if (this.abort) this.finish('stopped');
        changeNodes([{ node: this.form.node, settings: row.settings }, ...this.busChanges([row])]);
      },
    });
    if (needsTwoStopBits) this.note(say('find.twoStopBits', device));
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

  private busChanges(rows: FoundRow[]): Change[] {
    const node = this.isInBusForm ? this.form.node : RED.nodes.node(busOf(this.form)?.id ?? '');
    return node && rows.some((row) => row.needsTwoStopBits) ? [{ node, settings: { stopBits: '2' } }] : [];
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
    changeNodes(this.busChanges(this.rows.filter(({ candidate }) => candidate)));
    this.addButton.prop('hidden', true);
    // The new nodes need the bus to exist, with the settings that found them.
    if (this.isInBusForm) $('#node-config-dialog-ok').trigger('click');
    addSensorNodes(bus.id, probes, changes);
    if (!this.isInBusForm) this.showRows();
  }
}
