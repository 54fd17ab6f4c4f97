import type { Node, NodeAPI } from 'node-red';
import { Fields, isRecord } from '../../common/fields';

// The two forms that Node-RED replaces in a setting when it starts a node.
const VARIABLE = /^\$(?:\{(\S+)\}|\((\S+)\))$/;

/** A node's settings as typed in its form, with variables replaced as a deploy would. */
export class FormSettings {
  readonly id: string;
  readonly type?: string;
  readonly fields: Fields;
  /** The node as it was last deployed, if it was. */
  readonly deployed?: Node;
  private readonly env: Record<string, unknown>;

  constructor(
    private readonly RED: NodeAPI,
    body: Fields,
    name: 'bus' | 'sensor' | 'relay',
  ) {
    const node = new Fields(readRecord(body, name) ?? body.missing(name), 'BAD_INPUT');
    this.id = node.text('id') ?? node.missing(`${name}.id`);
    this.type = node.text('type');
    this.env = readRecord(node, 'env') ?? {};
    const deployed = RED.nodes.getNode(this.id) as Node | null;
    if (deployed?.id === this.id) this.deployed = deployed;
    const settings = Object.entries(readRecord(node, 'settings') ?? node.missing(`${name}.settings`));
    const resolved = Object.fromEntries(settings.map(([key, value]) => [key, this.resolve(value)]));
    this.fields = new Fields({ ...resolved, id: this.id }, 'BAD_CONFIG');
  }

  /** Undefined if the variable is not set, or cannot be known before a deploy. */
  variable(name: string): unknown {
    const isInFlow = Object.hasOwn(this.env, name);
    if (isInFlow && this.env[name] !== null) return this.env[name];
    if (this.deployed) {
      const value: unknown = this.RED.util.evaluateNodeProperty(name, 'env', this.deployed, {});
      return value === '' ? undefined : value;
    }
    const { envVarExcludes } = this.RED.settings as { envVarExcludes?: unknown };
    const isExcluded = Array.isArray(envVarExcludes) && envVarExcludes.includes(name);
    return isInFlow || isExcluded || !Object.hasOwn(process.env, name) ? undefined : process.env[name];
  }

  private resolve(value: unknown): unknown {
    const match = typeof value === 'string' ? VARIABLE.exec(value) : null;
    return match ? (this.variable(match[1] ?? match[2]) ?? value) : value;
  }
}

function readRecord(fields: Fields, name: string): Record<string, unknown> | undefined {
  const value = fields.raw(name);
  return value === undefined || isRecord(value) ? value : fields.refuse(`${name} must be an object.`);
}
