import { ADDRESS } from '../../common/fields';
import type { LineEvent } from '../../node-red/editor-api/protocol';
import type { Finding } from '../../plant/relay/board-test';
import type { Form } from './form';
import { nodeLabel } from './labels';
import { nodesWithAddress } from './node-assignment';
import { warn } from './quantity-offers';
import { stream } from './requests';
import { chosen, isSensor } from './settings';
import { asText, button, element, say as sayShared, sayFor } from './text';
import { busOf, typedNode } from './typed-node';
import { parseBoolean, parseNumber } from './validation';

const HARMLESS: readonly Finding[] = ['switchesOn', 'switchesOff', 'repeatRestarts', 'offNeedsShortTimer'];

function say(key: string, values?: object): string {
  return sayFor('wq-relay', key, values);
}

export function addRelayForm(form: Form): void {
  form.watch(
    () => chosen(form.type, 'model', form.values()) === 'coil',
    (hasNoTimer) => form.row('model').find('.wq-about').toggleClass('wq-error', hasNoTimer),
  );
  warn(form, 'address', () => addressWarning(form));
  const outcome = element('strong');
  element('div', 'wq-hint wq-relay-outcome').append(outcome).appendTo(form.row('invert'));
  form.watch(
    () => afterFailure(form),
    (text) => outcome.text(text),
  );
  new RelayTestPanel(form);
}

function addressWarning(form: Form): string {
  const { bus, address } = form.values();
  const own = asText(address).trim() === '' ? ADDRESS.min : parseNumber(address, ADDRESS);
  const probe = nodesWithAddress(asText(bus)).find((other) => other.address === own && isSensor(other.node.type));
  return probe ? say('addressTaken', { name: nodeLabel(probe.node) }) : '';
}

function afterFailure(form: Form): string {
  const model = chosen(form.type, 'model', form.values());
  if (model === undefined) return '';
  return say(`afterFailure.${model === 'coil' ? 'unchanged' : parseBoolean(form.values().invert) ? 'on' : 'off'}`);
}

/** Test: asks first, since it switches the real load, and then lists what the board did. */
class RelayTestPanel {
  private readonly panel = element('div', 'wq-panel wq-relay-result').attr('aria-live', 'polite');
  private readonly status = element('div', 'wq-status');
  private readonly button = button('wq-relay-test', '', () => (this.abort ? this.reset() : this.ask()));
  private abort?: () => void;

  constructor(private readonly form: Form) {
    const row = element('div', 'form-row wq-row').append(element('div', 'wq-control').append(this.button));
    form.root.children('details').before(row, this.panel);
    form.onClose(() => this.end());
    // A result must not stay beside settings that did not give it.
    form.watch(
      () => [['model', 'address', 'channel'].map((name) => form.values()[name]), busOf(form)],
      () => this.reset(),
    );
  }

  private ask(): void {
    const confirm = button('wq-relay-confirm', say('test.confirm'), () => this.start());
    this.panel
      .empty()
      .append(element('p', '', say('test.warning')), confirm)
      .prop('hidden', false);
    this.panel[0].scrollIntoView({ block: 'nearest' });
  }

  private start(): void {
    const { form } = this;
    const bus = busOf(form);
    this.panel.empty().append(this.status);
    if (!bus) return this.showStatus(sayShared('request.noBus'), true);
    this.showStatus(say('test.running'));
    this.abort = stream('relay-test', { bus, relay: typedNode(form.node, form.values()) }, (event) => this.show(event));
    this.button.text(say('test.stop'));
  }

  private show(event: LineEvent): void {
    if (event.event === 'finding') {
      const className = HARMLESS.includes(event.finding) ? 'wq-finding' : 'wq-finding wq-error';
      this.status.before(element('p', className, say(`finding.${event.finding}`)));
    }
    if (event.event !== 'done' && event.event !== 'failed') return;
    this.end();
    this.showStatus(event.event === 'done' ? say('test.done') : event.error, event.event === 'failed');
    this.panel[0].scrollIntoView({ block: 'nearest' });
  }

  private showStatus(text: string, isError = false): void {
    this.status.text(text).toggleClass('wq-error', isError);
  }

  private end(): void {
    this.abort?.();
    this.abort = undefined;
    this.button.text(say('test.start'));
  }

  private reset(): void {
    this.end();
    this.panel.empty().prop('hidden', true);
  }
}
