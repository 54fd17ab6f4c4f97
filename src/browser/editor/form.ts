import { isBlank } from '../../common/fields';
import { fillCheckbox, fillChoices, fillList, fillSource } from './controls';
import { inputId, type NamedSetting, propertiesOf } from './declaration';
import { type EditorNode, RED } from './red';
import { writeRowText } from './row-text';
import { allSettingsOf, choicesFor, declarationOf, isMet, isRead, settingOf, type Values } from './settings';
import { asText } from './text';
import { problemWith } from './validation';

const NO_BUS = '_ADD_';

export function savedValues(node: EditorNode): Values {
  const properties = allSettingsOf(node.type).flatMap(propertiesOf);
  return Object.fromEntries(properties.map((property) => [property, node[property]]));
}

/** An open form. A setting that the user does not change keeps its saved value, in whatever shape that was given. */
export class Form {
  private static readonly open = new Map<string, Form>();
  readonly type: string;
  readonly root: JQuery;
  private readonly settings: readonly NamedSetting[];
  private readonly inputs = new Map<string, JQuery>();
  private readonly shownAtFirst = new Map<string, unknown>();
  private readonly watchers: (() => void)[] = [];
  private readonly closers: (() => void)[] = [];

  static of(node: { id: string }): Form | undefined {
    return Form.open.get(node.id);
  }

  constructor(readonly node: EditorNode) {
    this.type = node.type;
    this.settings = allSettingsOf(this.type);
    this.root = $(`.wq-form[data-type="${this.type}"]`).last();
    for (const property of this.settings.flatMap(propertiesOf)) {
      this.inputs.set(property, this.root.find(`#${inputId(declarationOf(this.type), property)}`));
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

  /** The row of a setting, with its label, control and hints. */
  row(name: string): JQuery {
    return this.root.find(`[data-setting="${name}"]`);
  }

  input(property: string): JQuery {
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

  private fill(general: NamedSetting, values: Values): void {
    const { name } = general;
    const input = this.input(name);
    const setting = settingOf(this.type, name, values) ?? general;
    if (setting.kind === 'boolean') fillCheckbox(input, isBlank(values[name]) ? setting.default : values[name]);
    if (setting.kind === 'source') fillSource(input, this.input(`${name}Type`), name, values);
    if (setting.kind === 'list') fillList(input, setting, values[name]);
    if (setting.kind === 'profile') input.val(asText(values[name]));
    if (setting.kind !== 'choice') return;
    let offered = choicesFor(this.type, setting, values);
    fillChoices(input, setting, offered, values[name]);
    this.watchers.push(() => {
      const typed = this.values();
      const current = settingOf(this.type, name, typed);
      if (current?.kind !== 'choice') return;
      const choices = choicesFor(this.type, current, typed);
      const lacksDefault = input.val() === '' && current.default !== undefined;
      if (choices.join() === offered.join() && !lacksDefault) return;
      offered = choices;
      // A unit of the former quantity must be chosen anew, not replaced by the first that fits.
      fillChoices(input, current, choices, undefined);
      input.trigger('change');
    });
  }

  private refresh(): void {
    for (const watcher of this.watchers) watcher();
    const { type } = this;
    const values = this.values();
    for (const { name } of this.settings) {
      const row = this.row(name);
      const setting = settingOf(type, name, values);
      const problem = problemWith(type, name, values);
      const isWanted =
        setting && isRead(type, setting, values) !== false && isMet(type, setting.shownWhen, values) !== false;
      if (setting) writeRowText(row, type, setting, values);
      // What makes the node invalid must never be out of sight.
      row.prop('hidden', !isWanted && problem === undefined).toggleClass('wq-invalid', problem !== undefined);
      if (problem !== undefined) row.closest('details').prop('open', true);
      const isExplained = problem !== undefined && !isBlank(values[name]);
      row
        .children('.wq-problem')
        .text(problem ?? '')
        .prop('hidden', !isExplained);
    }
  }
}
