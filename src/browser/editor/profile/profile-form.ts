import { PRESETS } from '../../../probes/devices/custom/presets';
import type { Preset } from '../../../probes/devices/models/model';
import { describeEvidence, describeFactorySettings } from '../../../probes/devices/origin';
import { isBlank } from '../../../common/fields';
import type { Form } from '../form';
import { isVariable, placeholderFor } from '../settings';
import { asText, button, element } from '../text';
import { busOf } from '../typed-node';
import { parseNumber } from '../validation';
import { Draft } from './draft';
import { faultIn } from './fault';
import { ProfileRows } from './rows';
import { sayOfProfile } from './text';

/** Edits the setting `profile`, as rows or as JSON. The setting's hidden input contains the text that is saved. */
export class ProfileForm {
  private readonly presets = element('select', 'wq-presets').attr('aria-label', sayOfProfile('preset'));
  private readonly toggle = button('wq-toggle', '', () => this.show(this.rows ? 'json' : 'rows'));
  private readonly json = element('textarea', 'wq-json').attr({ rows: 10, spellcheck: 'false' });
  private readonly body = element('div', 'wq-profile');
  private readonly notice = element('div', 'wq-hint wq-notice').attr('role', 'status');
  private readonly problem = element('div', 'wq-hint wq-error wq-fault').attr('role', 'alert');
  private rows?: ProfileRows;
  /** What this form last wrote or showed. */
  private text: string;

  constructor(private readonly form: Form) {
    this.text = this.saved();
    this.presets
      .append(element('option', '', sayOfProfile('preset')).val(''))
      .append(PRESETS.map(({ id, label }) => element('option', '', label).val(id)))
      .on('change', () => this.takePreset(PRESETS.find(({ id }) => id === this.presets.val())));
    this.json.attr({ 'aria-label': 'JSON', placeholder: sayOfProfile('pasteHere') });
    this.json.on('input', () => this.write(asText(this.json.val())));
    const copy = button('wq-copy', sayOfProfile('copy'), () => this.copy());
    const row = form.row('profile').append(this.notice, this.body);
    row.children('.wq-control').append(this.presets, this.toggle, copy);
    // The fault is shown beside its field instead.
    row.children('.wq-problem').remove();
    this.show('rows');
    form.watch(
      () => this.saved(),
      (text) => text !== this.text && this.show(this.rows ? 'rows' : 'json'),
    );
  }

  private saved(): string {
    return asText(this.form.input('profile').val());
  }

  private write(text: string): void {
    this.text = text;
    this.notice.empty();
    this.form.set({ profile: text });
    this.showFault();
  }

  private show(wanted: 'rows' | 'json'): void {
    this.text = this.saved();
    const draft = Draft.from(this.text);
    this.rows = wanted === 'rows' && draft ? new ProfileRows(draft, () => this.write(draft.toText())) : undefined;
    this.json.detach().val(draft?.toText() ?? this.text);
    this.body.empty().append(this.rows?.element ?? this.json);
    this.toggle.text(sayOfProfile(this.rows ? 'showJson' : 'showRows'));
    // Selected, so that a paste replaces it.
    if (wanted === 'json') this.json.trigger('focus').trigger('select');
    this.showFault();
  }

  private showFault(): void {
    const fault = isVariable(this.text) ? undefined : faultIn(this.text);
    const row = this.rows?.mark(isBlank(this.text) ? undefined : fault?.place) ?? $();
    this.problem.text(fault?.detail ?? '');
    if (row.length > 0) row.after(this.problem);
    else this.body.append(this.problem);
    this.json.attr('aria-invalid', String(fault !== undefined));
    this.toggle.prop('disabled', !Draft.from(this.text));
  }

  private takePreset(preset: Preset | undefined): void {
    if (!preset) return;
    const before = this.text;
    const replaceWith = (text: string): void => {
      this.write(text);
      this.show('rows');
    };
    replaceWith(new Draft({ ...preset.profile }).toText());
    this.presets.val('');
    const { factory, notes = [], evidence } = preset;
    const bus = busOf(this.form)?.settings;
    const speed = bus && parseNumber(isBlank(bus.baudRate) ? placeholderFor('wq-bus', 'baudRate', bus) : bus.baudRate);
    const otherSpeed =
      factory && speed !== undefined && speed !== factory.baudRate && sayOfProfile('otherSpeed', { speed });
    const parts = [factory && describeFactorySettings(factory), otherSpeed, ...notes, describeEvidence(evidence)];
    this.notice.text(`${parts.filter(Boolean).join(' ')} `);
    if (isBlank(before)) return;
    this.notice.append(button('red-ui-button-small wq-undo', sayOfProfile('undo'), () => replaceWith(before)));
  }

  /** A browser offers its clipboard only over HTTPS, which most stations lack. The text then stands selected. */
  private copy(): void {
    this.show('json');
    const isCopied = document.execCommand('copy');
    this.notice.text(sayOfProfile(isCopied ? 'copied' : 'copyYourself'));
  }
}

export function addProfileForm(form: Form): void {
  new ProfileForm(form);
}
