import type { LineEvent, TypedNode } from '../../node-red/editor-api/protocol';
import { ADDRESS } from '../../common/fields';
import { changeNodes } from './flow';
import { Form, savedValues } from './form';
import { nodeLabel } from './labels';
import { addressOf, nodesWithAddress } from './node-assignment';
import { type EditorNode, RED } from './red';
import { stream } from './requests';
import { declarationOf, isSensor, isVariable, modelOf } from './settings';
import { asText, button, element, say } from './text';
import { busOf, typedNode } from './typed-node';
import { parseNumber } from './validation';

export interface ProbeToMove {
  bus: TypedNode;
  address: number;
  /** The node whose probe it is. Without one, `kind` says what the probe is. */
  node?: EditorNode;
  kind?: { type: string; settings: object };
  /** Addresses at which other devices were found. */
  taken?: number[];
  moved?(address: number): void;
}

/** Change address: asks for the new address, gives it to the probe, and changes the probe's nodes. */
export class AddressPanel {
  readonly element = element('div', 'wq-panel wq-move');
  private readonly input = element('input', 'wq-new-address').attr({ type: 'text', 'aria-label': say('move.new') });
  private readonly whose = element('select', 'wq-whose').attr('aria-label', say('move.whose'));
  private readonly startButton = button('wq-move-start', say('move.start'), () => this.start());
  private readonly status = element('div', 'wq-status').attr('role', 'status');
  /** The nodes that name the probe's address, and may or may not mean this probe. */
  private readonly candidates: EditorNode[];
  private abort?: () => void;
  private hasMoved = false;

  constructor(
    form: Form,
    private readonly probe: ProbeToMove,
  ) {
    const inUse = nodesWithAddress(probe.bus.id);
    const taken = [probe.address, ...inUse.map(({ address }) => address), ...(probe.taken ?? [])];
    // Address 1 is left for the next new probe.
    let free = 2;
    while (taken.includes(free)) free++;
    this.candidates = inUse
      .filter(({ node, address }) => address === probe.address && isSensor(node.type))
      .map(({ node }) => node);

    const bar = element('div', 'wq-bar').append(element('span', '', say('move.from', { address: probe.address })));
    this.element.append(bar.append(this.input.val(free), this.startButton));
    if (!probe.node && this.candidates.length > 0) this.askWhose();
    this.element.append(element('div', 'wq-hint', say(probe.node ? 'move.ownHint' : 'move.hint')), this.status);
    form.onClose(() => this.close());
  }

  get isRunning(): boolean {
    return this.abort !== undefined;
  }

  close(): void {
    if (this.isRunning && !this.hasMoved) RED.notify(say('move.interrupted'), 'warning');
    this.abort?.();
    this.abort = undefined;
    this.element.remove();
  }

  /** A node's own probe may have been unplugged to make room for a new one, and only the user knows. */
  private askWhose(): void {
    const name = nodeLabel(this.candidates[0]);
    for (const answer of ['whose', 'another', 'same']) {
      this.whose.append(
        element('option', '', say(`move.${answer}`, { name, address: this.probe.address })).val(answer),
      );
    }
    this.element.append(this.whose.on('change', () => this.show('')));
  }

  /** The nodes that follow the probe. */
  private followers(): EditorNode[] {
    const { node } = this.probe;
    if (!node) return this.whose.val() === 'same' ? this.candidates : [];
    // A new node that is given an address in use is for a new probe.
    const isSetUp = this.candidates.includes(node) && addressOf(node.type, savedValues(node)) === this.probe.address;
    return isSetUp
      ? [
          node,
          ...this.candidates.filter(
            (other) => other !== node && other.type === node.type && other.model === node.model,
          ),
        ]
      : [node];
  }

  private start(): void {
    const { bus, address: from, kind } = this.probe;
    const address = parseNumber(this.input.val(), ADDRESS);
    if (address === undefined) return this.show(say('move.badAddress'), true);
    if (this.whose.val() === 'whose') return this.show(say('move.chooseFirst'), true);
    const followers = this.followers();
    const other = nodesWithAddress(bus.id).find((each) => each.address === address && address !== from)?.node;
    if (other && followers.length > 0) return this.show(say('move.inUse', { address, name: nodeLabel(other) }), true);
    const node = followers.at(0);
    const sensor = node
      ? typedNode(node, { ...valuesOf(node), address: from })
      : { id: 'found', type: kind?.type, settings: { ...kind?.settings, address: from }, env: {} };
    this.abort = stream('change-address', { bus, sensor, address }, (event) => this.handleEvent(event, followers));
    this.show(say('move.working'));
  }

  private handleEvent(event: LineEvent, followers: EditorNode[]): void {
    switch (event.event) {
      case 'powerCycle':
        return this.show(say('move.powerCycle'));
      case 'moved':
        return this.finish(event.address, followers);
      case 'failed':
        this.abort = undefined;
        return this.show(event.error, true);
      case 'done':
        this.abort = undefined;
    }
  }

  private finish(address: number, followers: EditorNode[]): void {
    this.hasMoved = true;
    const settings = { address: String(address) };
    const isSetByVariable = (node: EditorNode): boolean => isVariable(valuesOf(node).address);
    const variable = followers
      .filter(isSetByVariable)
      .map((node) => asText(valuesOf(node).address))
      .at(0);
    this.probe.moved?.(address);
    changeNodes(followers.filter((node) => !isSetByVariable(node)).map((node) => ({ node, settings, isFact: true })));
    const next = variable ? say('move.setVariable', { variable, address }) : followers.length > 0 && say('move.deploy');
    this.element.children().not(this.status).remove();
    this.show([say('move.done', { address }), next].filter(Boolean).join(' '));
  }

  private show(text: string, isError = false): void {
    this.status.text(text).toggleClass('wq-error', isError);
    this.startButton.add(this.input).add(this.whose).prop('disabled', this.isRunning);
  }
}

function valuesOf(node: EditorNode): Readonly<Record<string, unknown>> {
  return Form.of(node)?.values() ?? savedValues(node);
}

/** The button in a sensor's form, for that node's own probe. */
export function addAddressButton(form: Form): void {
  const place = form.root.find('.wq-own-address');
  const open = form.root.find('.wq-change');
  let panel: AddressPanel | undefined;
  open.on('click', () => {
    if (panel?.isRunning) return;
    panel = undefined;
    const [bus, address] = [busOf(form), addressOf(form.type, form.values())];
    if (bus && address !== undefined) panel = new AddressPanel(form, { bus, address, node: form.node });
    place
      .empty()
      .append(panel?.element ?? element('div', 'wq-panel wq-error', say(bus ? 'move.noAddress' : 'request.noBus')));
  });
  form.watch(
    () => (modelOf(form.type, form.values()) ?? declarationOf(form.type)).canChangeAddress === true,
    (isPossible) => open.prop('hidden', !isPossible),
  );
  // The panel is for the probe that the form named when it was opened.
  form.watch(
    () => [form.values().address, form.values().model, busOf(form)],
    () => panel?.isRunning || place.empty(),
  );
}
