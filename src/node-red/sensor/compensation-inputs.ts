import type { Node, NodeAPI } from 'node-red';
import { COMPENSATION_MAX_AGE } from '../../probes/devices/common-settings';
import type { CompensationName, Device } from '../../probes/devices/device';
import { Compensator, readCompensationValue, type Source } from '../../probes/sensors/compensation';
import { readSettings } from '../../common/settings/read';
import { sourceTypesOf } from '../../common/source-types';
import { messageOf, quote } from '../../common/errors';
import { canonical, Fields, isBlank, isRecord } from '../../common/fields';
import type { Instruction, Message } from '../messages';
import { salinityFromProbe } from './probe-salinity';

const INPUT = new Fields({}, 'BAD_INPUT');

function readMaxAge(settings: Fields): number {
  return 1000 * readSettings({ compensationMaxAge: COMPENSATION_MAX_AGE }, settings).compensationMaxAge || Infinity;
}

/** The typed inputs `pressure`, `salinity` and `temperature` of one node. */
export class CompensationInputs {
  readonly compensator: Compensator;
  private readonly properties = new Map<CompensationName, string>();

  /** Without a node, as in a test read, context and environment give no value. */
  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node | undefined,
    settings: Fields,
    device: Device,
  ) {
    this.compensator = new Compensator(
      new Map(device.compensations.map((name) => [name, this.readSource(settings, name)])),
    );
  }

  /** Keeps the values that a message brings. Returns whether that was its purpose. */
  absorb(msg: Message, { command, payload }: Instruction): boolean {
    // Any other command may yet be refused, and must then have changed nothing.
    if (this.properties.size === 0 || canonical(command ?? 'read') !== 'read') return false;
    // Another node's bad reading lacks the value, but it is no request for a measurement either.
    if (msg.quality !== undefined && msg.quality !== 'good') return true;
    const brought: Partial<Record<CompensationName, unknown>> = {};
    for (const [name, property] of this.properties) {
      // Beside a command, a bare payload is its arguments or an inject node's timestamp.
      const value =
        command !== undefined && property === 'payload' ? undefined : this.lookUp({ ...msg, payload }, property);
      if (!isBlank(value) && !isRecord(value)) brought[name] = value;
    }
    this.compensator.keep(INPUT, brought);
    return Object.keys(brought).length > 0;
  }

  private lookUp(msg: Message, property: string): unknown {
    try {
      return this.RED.util.getMessageProperty(msg, property);
    } catch {
      // Node-RED throws where a path runs through something that is not there.
      return undefined;
    }
  }

  private readSource(settings: Fields, name: CompensationName): Source {
    const type = settings.choice(`${name}Type`, sourceTypesOf(name)) ?? 'num';
    const text = settings.text(name);
    const source = { isExpected: text !== undefined, maxAge: Infinity };
    if (type === 'probe') {
      const id = text ?? settings.missing(name, 'Choose the probe that it comes from.');
      return salinityFromProbe(id, this.node?.id, readMaxAge(settings));
    }
    if (text === undefined) return source;

    if (type === 'num' || type === 'env') {
      const given: unknown =
        type === 'num' ? text : this.node && this.RED.util.evaluateNodeProperty(text, 'env', this.node, {});
      return isBlank(given) ? source : { ...source, fixed: readCompensationValue(settings, name, given) };
    }
    try {
      this.RED.util.normalisePropertyExpression(text.replace(/^#:\(\S+?\)::/, ''));
    } catch (error) {
      settings.refuse(`${name} ${quote(text)} is not a property name: ${quote(messageOf(error))}.`);
    }
    if (type !== 'msg') return { ...source, fetch: () => this.fetch(name, type, text) };
    this.properties.set(name, text);
    return { ...source, maxAge: readMaxAge(settings) };
  }

  private async fetch(name: CompensationName, type: 'flow' | 'global', key: string): Promise<number | undefined> {
    const { node } = this;
    if (!node) return undefined;
    const value = await new Promise((resolve) =>
      // A context store that fails has given no value, and the reading is flagged for that.
      this.RED.util.evaluateNodeProperty(key, type, node, {}, (error, result) => resolve(error ? undefined : result)),
    );
    return isBlank(value) ? undefined : readCompensationValue(INPUT, name, value);
  }
}
