import { isBlank } from '../support/fields';
import { fillCheckbox, fillChoices, fillSource } from './controls';
import { inputId } from './names';
import { type EditorNode, RED } from './red';
import { type NodeType, propertiesOf, type Setting, settingsOf, type Values } from './settings';
import { problemWith } from './validation';

const NO_BUS = '_ADD_';

export function savedValues(node: EditorNode): Values {
  const properties = settingsOf(node.type as NodeType).flatMap(propertiesOf);
  return Object.fromEntries(properties.map((property) => [property, node[property]]));
}

/** An open form. A setting that the user does not change keeps its saved value, in whatever shape that was given. */
export class Form {
  private static readonly open = new Map<string, Form>();
  readonly type: NodeType;
  readonly root: JQuery;
  private readonly settings: readonly Setting[];
  private readonly inputs = new Map<string, JQuery>();
  private readonly shownAtFirst = new Map<string, unknown>();
  private readonly watchers: (() => void)[] = [];
  private readonly closers: (() => void)[] = [];

  static of(node: { id: string }): Form | undefined {
    return Form.open.get(node.id);
  }

  constructor(readonly node: EditorNode) {
    this.type = node.type as NodeType;
    this.settings = settingsOf(this.type);
    this.root = $(`.wq-form[data-type="${this.type}"]`).last();
    for (const property of this.settings.flatMap(propertiesOf)) {
      this.inputs.set(property, this.root.find(`#${inputId(this.type, property)}`));
    }
    for (const setting of this.settings) this.fill(setting, savedValues(node));
    for (const property of this.inputs.keys()) this.shownAtFirst.set(property, this.shown(property));

    Form.open.set(node.id, this);
    // Directly on the inputs, since typed inputs and Node-RED trigger events that need not bubble.
    for (const input of this.inputs.values()) input.on('change keyup input', () => this.refresh());
    this.root.on('remove', () => this.close());
    this.refresh();
  }

  /** The settings as typed. */
  values(): Values {
    const entries = [...this.inputs.keys()].map((property) => [
      property,
      this.isChanged(property) ? this.shown(property) : this.node[property],
    ]);
    return Object.fromEntries(entries) as Values;
  }

  set(values: Readonly<Record<string, string>>): void {
    for (const [property, value] of Object.entries(values)) this.inputs.get(property)?.val(value).trigger('change');
  }

  /** Calls `react` now, and whenever what `select` gives has changed. */
  watch<T>(select: () => T, react: (value: T) => void): void {
    let last: string | undefined;
    const check = (): void => {
      const value = select();
      const signature = JSON.stringify([value]);
      if (signature === last) return;
      last = signature;
      react(value);
    };
    this.watchers.push(check);
    check();
  }

  onClose(action: () => void): void {
    this.closers.push(action);
  }

  save(): void {
    const isNew = !RED.nodes.node(this.node.id);
    for (const [property, input] of this.inputs) {
      // Node-RED must see a change of bus, to keep count of its users.
      if (property === 'bus' && this.isChanged(property)) continue;
      if (isNew || this.isChanged(property)) this.node[property] = this.shown(property);
      // Without its id Node-RED leaves an input alone. It would turn a missing setting into "", and take "" for 0.
      input.removeAttr('id');
    }
    this.close();
  }

  close(): void {
    if (Form.of(this.node) === this) Form.open.delete(this.node.id);
    for (const action of this.closers.splice(0)) action();
  }

  private input(property: string): JQuery {
    return this.inputs.get(property) ?? $();
  }

  private shown(property: string): unknown {
    const input = this.input(property);
    if (input.is(':checkbox')) return input.prop('indeterminate') ? undefined : input.prop('checked');
    const value = input.val() ?? '';
    return property === 'bus' && value === NO_BUS ? '' : value;
  }

  private isChanged(property: string): boolean {
    return this.shown(property) !== this.shownAtFirst.get(property);
  }

  private fill(setting: Setting, values: Values): void {
    const { name } = setting;
    if (setting.kind === 'boolean') fillCheckbox(this.input(name), values[name]);
    if (setting.kind === 'source') fillSource(this.input(name), this.input(`${name}Type`), name, values);
    if (setting.kind !== 'choice') return;
    let offered = setting.choices(values).join();
    fillChoices(this.input(name), this.type, setting, values);
    this.watchers.push(() => {
      const typed = this.values();
      if (setting.choices(typed).join() === offered) return;
      offered = setting.choices(typed).join();
      // A unit of the former quantity must be chosen anew, not replaced by the first that fits.
      fillChoices(this.input(name), this.type, setting, { ...typed, [name]: undefined });
      this.input(name).trigger('change');
    });
  }

  private refresh(): void {
    for (const watcher of this.watchers) watcher();
    const values = this.values();
    for (const setting of this.settings) {
      const problem = problemWith(setting, values);
      const isWanted = (setting.isRead?.(values) ?? true) && (setting.isUseful?.(values) ?? true);
      const row = this.root.find(`[data-setting="${setting.name}"]`);
      // What makes the node invalid must never be out of sight.
      row.prop('hidden', !isWanted && problem === undefined);
      if (problem !== undefined) row.closest('details').prop('open', true);
      const isExplained = problem !== undefined && !isBlank(values[setting.name]);
      row
        .find('.wq-problem')
        .text(problem ?? '')
        .prop('hidden', !isExplained);
    }
  }
}
