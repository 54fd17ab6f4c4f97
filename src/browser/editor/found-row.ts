import type { FoundDevice, LineFormat } from '../../node-red/editor-api/protocol';
import { canChangeAddress, type Candidate, type Identification, identify } from './candidates';
import { button, element, say } from './text';

export type AssignmentText = 'thisNode' | 'forThisNode' | 'inFlow' | 'forWaitingNode';

export interface RowListener {
  chosen(): void;
  picked(): void;
  changeAddress(): void;
}

/** One device in the results of a scan. */
export class FoundRow {
  readonly element = element('tr', 'wq-found');
  private readonly identification: Identification;
  private readonly select = element('select');
  private readonly action = element('td');
  private readonly changeButton = button('red-ui-button-small wq-row-change', '', () => this.listener.changeAddress())
    .attr({ title: say('move.open'), 'aria-label': say('move.open') })
    .append(element('i', 'fa fa-pencil'));
  private isChosenByUser = false;

  constructor(
    private device: FoundDevice,
    /** The line settings that it answered with, if they are not the form's. */
    readonly format: LineFormat | undefined,
    private readonly formType: string,
    private readonly listener: RowListener,
  ) {
    this.identification = identify(device);
    this.element
      .attr('data-address', device.address)
      .append(
        element('td', 'wq-address').append(element('span', '', String(device.address)), this.changeButton),
        this.kindCell(),
      )
      .append(element('td', 'wq-serial', device.serial ?? '–'), this.action);
  }

  get address(): number {
    return this.device.address;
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

  /** What a node that is there already needs for this device. What is merely likely must not overrule the user. */
  get settings(): Record<string, string> {
    const chosen = this.isChosenByUser && this.candidate?.settings;
    return { address: String(this.address), ...this.identification.told, ...chosen };
  }

  moveTo(address: number): void {
    this.device = { ...this.device, address };
    this.element.attr('data-address', address).find('.wq-address > span').text(address);
  }

  /** `assigned` says which node this device has. */
  show(assigned: AssignmentText | undefined): void {
    this.select.toggleClass('wq-undecided', this.needsChoice && !assigned);
    // A custom profile has the register, and only a node's form has the profile.
    const { candidate } = this;
    this.changeButton.prop(
      'hidden',
      !candidate || !canChangeAddress(candidate) || candidate.settings.model === 'custom',
    );
    this.action.empty();
    if (assigned) this.action.append(element('span', 'wq-faint', say(`find.${assigned}`)));
    if (!this.identification.candidates.some(({ type }) => type === this.formType)) return;
    const possible = this.candidate ? [this.candidate] : this.identification.candidates;
    // A model is never a matter of course.
    const fits = possible.every(({ type, settings }) => type === this.formType && (this.candidate || !settings.model));
    const pick = button('red-ui-button-small wq-pick', say('find.pick'), () => this.listener.picked());
    this.action.append(pick.prop('disabled', !fits));
  }

  private kindCell(): JQuery {
    const { label, candidates, isFirstLikely } = this.identification;
    const { description } = this.device;
    if (isFirstLikely && description) return element('td', '', description).append(element('div', 'wq-faint', label));
    if (candidates.length < (isFirstLikely ? 2 : 1)) return element('td', '', label);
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
