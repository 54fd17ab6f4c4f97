import type { QuantityCapabilities } from '../../../probes/calibration/capabilities';
import type { Attempt, GuidedArguments, ProbeDetail } from '../../../node-red/page-api/protocol';
import { labelOf } from '../../../common/quantities';
import { type Content, h } from '../dom';
import { choiceAmong, choices, selectField, textField } from '../parts';
import { type Method, methodsOf, sequenceOf, type Standard, standardsOf } from './methods';

type Option = 'stableFor' | 'timeout' | 'band' | 'tolerance' | 'note';

const STABLE_FOR = ['', '5', '10', '30', '120', '300'];
const AFTERWARDS = [{ label: 'Finish' }, { label: 'One more' }];
const NUMBER = { inputmode: 'decimal', autocomplete: 'off' };

/** What the form stands for, given how far the calibration has come. */
export interface Plan {
  calibration: QuantityCapabilities;
  method: Method;
  /** How many standards have been measured. */
  taken: number;
  /** Missing until one is chosen. */
  standard?: Standard;
}

/** The choice of a method and a standard. A calibration that is under way has settled the method. */
export class StandardForm {
  private quantityIndex = 0;
  private methodIndex = 0;
  /** One past the usual ones for a typed value. */
  private standardIndex = -1;
  private typed = '';
  private unitIndex?: number;
  private options: Partial<Record<Option, string>> = {};
  /** Whether another standard follows this one, if that is not as planned. */
  private hasMore?: boolean;
  private stage?: string;

  /** Takes up where a calibration is, also one that began before a reload or in another browser. */
  follow({ progress, attempt, calibrations }: ProbeDetail): void {
    if (this.stage === undefined && attempt) this.takeUp(attempt, calibrations);
    const stage = String(progress?.points.length ?? 0);
    if (stage !== this.stage && this.stage !== undefined) this.clearStandard();
    this.stage = stage;
  }

  /** Begins afresh with a check, or with the usual method. */
  restart(probe: ProbeDetail, isCheck: boolean): void {
    this.methodIndex = isCheck ? methodsOf(this.plan(probe).calibration).findIndex(({ name }) => !name) : 0;
    this.clearStandard();
  }

  plan({ calibrations, progress, attempt }: ProbeDetail): Plan {
    const calibration =
      calibrations.find(({ quantity }) => quantity === progress?.quantity) ??
      calibrations[this.quantityIndex] ??
      calibrations[0];
    const taken = progress?.points.length ?? 0;
    const planned = this.hasMore === undefined ? (attempt?.planned ?? 0) : taken + (this.hasMore ? 2 : 1);
    const method = progress
      ? { label: '', name: progress.method, standards: Math.max(planned, taken + 1) }
      : (methodsOf(calibration)[this.methodIndex] ?? methodsOf(calibration)[0]);
    const sequence = method.name === 'buffers' ? sequenceOf(calibration) : undefined;
    if (!sequence) return { calibration, method, taken, standard: this.standardOf(calibration) };
    return { calibration, method: { ...method, standards: sequence.length }, taken, standard: sequence[taken] };
  }

  command({ calibration, method, taken, standard }: Plan): GuidedArguments {
    const given = Object.entries(this.options).filter(
      ([name, text]) => text.trim() && (name !== 'tolerance' || !method.name),
    );
    return {
      command: method.name ? 'calibrate' : 'checkCalibration',
      quantity: calibration.quantity,
      ...standard?.args,
      ...Object.fromEntries(given),
      ...(method.name && { method: method.name, more: taken + 1 < method.standards }),
    };
  }

  view(probe: ProbeDetail, { calibration, method, taken }: Plan): Content {
    const quantities = probe.calibrations.map(({ quantity }) => labelOf(quantity));
    const chooseQuantity = (index: number): void => {
      [this.quantityIndex, this.methodIndex] = [index, 0];
      this.clearStandard();
    };
    const isFree = !probe.progress;
    return [
      isFree && quantities.length > 1 && choiceAmong('Quantity', quantities, this.quantityIndex, chooseQuantity),
      isFree && choices('Method', methodsOf(calibration), this.methodIndex, (index) => (this.methodIndex = index)),
      method.name !== 'buffers' && this.standards(calibration),
      !isFree &&
        method.name === 'linear' &&
        choices(
          'After this one',
          AFTERWARDS,
          Number(taken + 1 < method.standards),
          (index) => (this.hasMore = index === 1),
        ),
    ];
  }

  optionsView({ calibration, method, standard }: Plan, nameField: Content): Content {
    const unit = String(standard?.args.unit ?? calibration.unit);
    const field = (name: Option, label: string, more = {}): Content =>
      textField(label, this.options[name] ?? '', (text) => (this.options[name] = text), more);
    const number = { ...NUMBER, placeholder: 'Default' };
    const usual = calibration.methods.find(({ name }) => name === (method.name ?? 'linear'))?.stableFor;
    const inUnit = unit && ` (${unit})`;
    return h(
      'details',
      { key: 'options' },
      h('summary', {}, nameField ? 'Your name, note and limits' : 'Note and limits'),
      h(
        'div.stack',
        {},
        nameField,
        field('note', 'Note', { placeholder: 'For example, the standard’s lot number' }),
        h('div.fields', {}, this.stableForField(usual), field('timeout', 'Timeout (s)', number)),
        h(
          'div.fields',
          {},
          field('band', `Band${inUnit}`, number),
          !method.name && field('tolerance', `Tolerance${inUnit}`, number),
        ),
      ),
    );
  }

  private stableForField(usual: number | undefined): Content {
    const names = STABLE_FOR.map((seconds) => (seconds ? `${seconds} s` : `${usual} s (default)`));
    const chosen = Math.max(STABLE_FOR.indexOf(this.options.stableFor ?? ''), 0);
    return selectField('Steady for', names, chosen, (index) => (this.options.stableFor = STABLE_FOR[index]));
  }

  private standards(calibration: QuantityCapabilities): Content {
    const [standards, { units }] = [standardsOf(calibration), calibration];
    const choose = (index: number): void => this.changeStandard(calibration, () => (this.standardIndex = index));
    const chooseUnit = (index: number): void => this.changeStandard(calibration, () => (this.unitIndex = index));
    const unit = this.typedUnit(calibration);
    const label = units.length > 1 || !unit ? 'Value' : `Value (${unit})`;
    // A phone's number pad may have no minus sign.
    const keys = calibration.unit === 'mV' || standards.length === 0 ? { autocomplete: 'off' } : NUMBER;
    const typed = h(
      'div.fields',
      {},
      textField(label, this.typed, (text) => (this.typed = text), keys),
      units.length > 1 && selectField('Unit', units, units.indexOf(unit), chooseUnit),
    );
    const other = { label: 'Other value' };
    const list = standards.length > 0 && choices('Standard', [...standards, other], this.standardIndex, choose);
    return h('div.stack', {}, list, this.isTyping(calibration) && typed);
  }

  private isTyping({ standards }: QuantityCapabilities): boolean {
    return standards.length === 0 || this.standardIndex === standards.length;
  }

  private typedUnit({ unit, units }: QuantityCapabilities): string {
    return units[this.unitIndex ?? -1] ?? unit;
  }

  private standardOf(calibration: QuantityCapabilities): Standard | undefined {
    if (!this.isTyping(calibration)) return standardsOf(calibration)[this.standardIndex];
    const [reference, unit] = [this.typed.trim(), this.typedUnit(calibration)];
    if (!reference) return undefined;
    // A value that was typed with its unit is taken by that one.
    if (/\d\s*[^\d\s.,eE+-]/.test(reference)) return { label: reference, args: { reference } };
    return { label: `${reference} ${unit}`.trim(), args: { reference, ...(calibration.units.length > 1 && { unit }) } };
  }

  /** The limits are in the standard's unit, and would mean something else in another. */
  private changeStandard(calibration: QuantityCapabilities, change: () => unknown): void {
    const unitNow = (): unknown =>
      (this.isTyping(calibration) ? this.typedUnit(calibration) : this.standardOf(calibration)?.args.unit) ??
      calibration.unit;
    const before = unitNow();
    change();
    if (unitNow() !== before) this.options = { ...this.options, band: '', tolerance: '' };
  }

  private clearStandard(): void {
    [this.standardIndex, this.typed, this.unitIndex, this.hasMore] = [-1, '', undefined, undefined];
    this.options = { ...this.options, band: '', tolerance: '' };
  }

  private takeUp({ command, planned }: Attempt, calibrations: QuantityCapabilities[]): void {
    this.quantityIndex = Math.max(
      calibrations.findIndex(({ quantity }) => quantity === command.quantity),
      0,
    );
    const methods = methodsOf(calibrations[this.quantityIndex]);
    this.methodIndex = Math.max(
      methods.findIndex(({ name, standards }) => name === command.method && standards === planned),
      0,
    );
    for (const name of ['stableFor', 'timeout', 'note'] as const) this.options[name] = String(command[name] ?? '');
  }
}
