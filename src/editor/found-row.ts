import type { FoundDevice } from '../node-red/editor/protocol';
import { type Candidate, type Identification, identify } from './candidates';
import { button, element, say } from './text';

export interface RowListener {
  chosen(): void;
  picked(settings: Record<string, string>): void;
}

/** One device in the results of a scan. */
export class FoundRow {
  readonly element = element('tr', 'wq-found');
  private readonly identification: Identification;
  private readonly select = element('select');
  private readonly action = element('td');
  private isChosenByUser = false;

  constructor(
    readonly device: FoundDevice,
    private readonly formType: string,
    private readonly listener: RowListener,
  ) {
    this.identification = identify(device);
    this.element
      .attr('data-address', device.address)
      .append(element('td', '', String(device.address)), this.kindCell())
      .append(element('td', 'wq-serial', device.serial ?? '–'), this.action);
  }

  /** The node that the device is, once that is settled. */
  get candidate(): Candidate | undefined {
    const { candidates, isFirstLikely } = this.identification;
    if (!this.isChosenByUser) return isFirstLikely ? candidates[0] : undefined;
    return candidates[Number(this.select.val())];
  }

  get needsChoice(): boolean {
    return this.identification.candidates.length > 0 && this.candidate === undefined;
  }

  /** `owner` says which node has this address already. */
  show(owner: 'thisNode' | 'inFlow' | undefined): void {
    this.select.toggleClass('wq-undecided', this.needsChoice && !owner);
    this.action.empty();
    if (owner) this.action.append(element('span', 'wq-faint', say(`find.${owner}`)));
    const { candidates } = this.identification;
    if (!candidates.some(({ type }) => type === this.formType)) return;
    const possible = this.candidate ? [this.candidate] : candidates;
    const fits = possible.every(({ type }) => type === this.formType);
    this.action.append(
      button('red-ui-button-small wq-pick', say('find.pick'), () => this.pick()).prop('disabled', !fits),
    );
  }

  private pick(): void {
    // What was merely likely must not overrule what the form says.
    this.listener.picked({
      address: String(this.device.address),
      ...(this.isChosenByUser && this.candidate?.settings),
    });
  }

  private kindCell(): JQuery {
    const { label, candidates, isFirstLikely } = this.identification;
    if (candidates.length < 2) return element('td', '', label);
    if (!isFirstLikely) this.select.append(element('option', '', label).val('').prop({ disabled: true }));
    this.select
      .append(candidates.map((each, index) => element('option', '', each.label).val(index)))
      .prop('selectedIndex', 0)
      .attr('aria-label', say('find.kind'))
      .on('change', () => {
        this.isChosenByUser = true;
        this.listener.chosen();
      });
    return element('td').append(this.select);
  }
}
