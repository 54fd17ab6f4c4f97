import type { QuantityCapabilities } from '../../../probes/calibration/capabilities';
import type { Attempt, GuidedArguments, ProbeDetail } from '../../../node-red/page-api/protocol';
import { type Content, h } from '../dom';
import { quantityName } from '../format';
import { choiceAmong, choices, selectField, textField } from '../parts';
import { type Method, methodsOf, sequenceOf, type Standard, standardsOf } from './methods';

type Option = 'stableFor' | 'timeout' | 'band' | 'tolerance' | 'operator' | 'note';

const STABLE_FOR = ['', '5', '10', '30', '120', '300'];
const AFTERWARDS = [{ label: 'Finish' }, { label: 'One more' }];
const NUMBER = { inputmode: 'decimal', autocomplete: 'off' };

/** What the form stands for, given how far the calibration has come. */
export interface Plan {
  offer: QuantityCapabilities;
  method: Method;
  /** How many standards have been measured. */
  taken: number;
  /** Missing until one is chosen. */
  standard?: Standard;
}

/** The choice of a method and a standard. A calibration that is under way has settled the method. */
export class StandardForm {
  private offerIndex = 0;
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
  follow({ progress, attempt, offers }: ProbeDetail): void {
    if (this.stage === undefined && attempt) this.takeUp(attempt, offers);
    const stage = String(progress?.points.length ?? 0);
    if (stage !== this.stage && this.stage !== undefined) this.clearStandard();
    this.stage = stage;
  }

  /** Begins afresh with a check, or with the usual method. */
  restart(probe: ProbeDetail, isCheck: boolean): void {
    this.methodIndex = isCheck ? methodsOf(this.plan(probe).offer).findIndex(({ name }) => !name) : 0;
    this.clearStandard();
  }

  plan({ offers, progress, attempt }: ProbeDetail): Plan {
    const offer =
      offers.find(({ quantity }) => quantity === progress?.quantity) ?? offers[this.offerIndex] ?? offers[0];
    const taken = progress?.points.length ?? 0;
    const planned = this.hasMore === undefined ? (attempt?.planned ?? 0) : taken + (this.hasMore ? 2 : 1);
    const method = progress
      ? { label: '', name: progress.method, standards: Math.max(planned, taken + 1) }
      : (methodsOf(offer)[this.methodIndex] ?? methodsOf(offer)[0]);
    const sequence = method.name === 'buffers' ? sequenceOf(offer) : undefined;
    if (!sequence) return { offer, method, taken, standard: this.standardOf(offer) };
    return { offer, method: { ...method, standards: sequence.length }, taken, standard: sequence[taken] };
  }

  command({ offer, method, taken, standard }: Plan): GuidedArguments {
    const given = Object.entries(this.options).filter(
      ([name, text]) => text.trim() && (name !== 'tolerance' || !method.name),
    );
    return {
      command: method.name ? 'calibrate' : 'checkCalibration',
      quantity: offer.quantity,
      ...standard?.args,
      ...Object.fromEntries(given),
      ...(method.name && { method: method.name, more: taken + 1 < method.standards }),
    };
  }

  view(probe: ProbeDetail, { offer, method, taken }: Plan): Content {
    const quantities = probe.offers.map(({ quantity }) => quantityName(quantity));
    const chooseOffer = (index: number): void => {
      [this.offerIndex, this.methodIndex] = [index, 0];
      this.clearStandard();
    };
    const isFree = !probe.progress;
    return [
      isFree && quantities.length > 1 && choiceAmong('Quantity', quantities, this.offerIndex, chooseOffer),
      isFree && choices('Method', methodsOf(offer), this.methodIndex, (index) => (this.methodIndex = index)),
      method.name !== 'buffers' && this.standards(offer),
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

  /** `asksName` is for a Node-RED without a login, which cannot know the operator. */
  optionsView({ offer, method, standard }: Plan, asksName: boolean): Content {
    const unit = String(standard?.args.unit ?? offer.unit);
    const field = (name: Option, label: string, more = {}): Content =>
      textField(label, this.options[name] ?? '', (text) => (this.options[name] = text), more);
    const number = { ...NUMBER, placeholder: 'As usual' };
    const usual = offer.methods.find(({ name }) => name === (method.name ?? 'linear'))?.stableFor;
    const inUnit = unit && ` (${unit})`;
    return h(
      'details',
      { key: 'options' },
      h('summary', {}, asksName ? 'Your name, a note, and limits' : 'A note, and limits'),
      h(
        'div.stack',
        {},
        asksName && field('operator', 'Your name', { autocomplete: 'name' }),
        field('note', 'Note', { placeholder: 'Such as the standard’s lot' }),
        h('div.fields', {}, this.stableForField(usual), field('timeout', 'Give up after (s)', number)),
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
    const names = STABLE_FOR.map((seconds) => (seconds ? `${seconds} s` : `${usual} s, as usual`));
    const chosen = Math.max(STABLE_FOR.indexOf(this.options.stableFor ?? ''), 0);
    return selectField('Steady for', names, chosen, (index) => (this.options.stableFor = STABLE_FOR[index]));
  }

  private standards(offer: QuantityCapabilities): Content {
    const [standards, { units }] = [standardsOf(offer), offer];
    const choose = (index: number): void => this.changeStandard(offer, () => (this.standardIndex = index));
    const chooseUnit = (index: number): void => this.changeStandard(offer, () => (this.unitIndex = index));
    const unit = this.typedUnit(offer);
    const label = units.length > 1 || !unit ? 'Value' : `Value (${unit})`;
    // A phone's number pad may have no minus sign.
    const keys = offer.unit === 'mV' || standards.length === 0 ? { autocomplete: 'off' } : NUMBER;
    const typed = h(
      'div.fields',
      {},
      textField(label, this.typed, (text) => (this.typed = text), keys),
      units.length > 1 && selectField('Unit', units, units.indexOf(unit), chooseUnit),
    );
    const other = { label: 'Other value' };
    const list = standards.length > 0 && choices('Standard', [...standards, other], this.standardIndex, choose);
    return h('div.stack', {}, list, this.isTyping(offer) && typed);
  }

  private isTyping({ standards }: QuantityCapabilities): boolean {
    return standards.length === 0 || this.standardIndex === standards.length;
  }

  private typedUnit({ unit, units }: QuantityCapabilities): string {
    return units[this.unitIndex ?? -1] ?? unit;
  }

  private standardOf(offer: QuantityCapabilities): Standard | undefined {
    if (!this.isTyping(offer)) return standardsOf(offer)[this.standardIndex];
    const [reference, unit] = [this.typed.trim(), this.typedUnit(offer)];
    if (!reference) return undefined;
    // A value that was typed with its unit is taken by that one.
    if (/\d\s*[^\d\s.,eE+-]/.test(reference)) return { label: reference, args: { reference } };
    return { label: `${reference} ${unit}`.trim(), args: { reference, ...(offer.units.length > 1 && { unit }) } };
  }

  /** The limits are in the standard's unit, and would mean something else in another. */
  private changeStandard(offer: QuantityCapabilities, change: () => unknown): void {
    const unitNow = (): unknown =>
      (this.isTyping(offer) ? this.typedUnit(offer) : this.standardOf(offer)?.args.unit) ?? offer.unit;
    const before = unitNow();
    change();
    if (unitNow() !== before) this.options = { ...this.options, band: '', tolerance: '' };
  }

  private clearStandard(): void {
    [this.standardIndex, this.typed, this.unitIndex, this.hasMore] = [-1, '', undefined, undefined];
    this.options = { ...this.options, band: '', tolerance: '' };
  }

  private takeUp({ command, planned }: Attempt, offers: QuantityCapabilities[]): void {
    this.offerIndex = Math.max(
      offers.findIndex(({ quantity }) => quantity === command.quantity),
      0,
    );
    const methods = methodsOf(offers[this.offerIndex]);
    this.methodIndex = Math.max(
      methods.findIndex(({ name, standards }) => name === command.method && standards === planned),
      0,
    );
    for (const name of ['stableFor', 'timeout', 'operator', 'note'] as const)
      this.options[name] = String(command[name] ?? '');
  }
}
