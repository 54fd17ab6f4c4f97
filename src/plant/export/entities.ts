import { createHash } from 'node:crypto';
import { homeAssistantClassFor, labelOf } from '../../common/quantities';

const LONGEST_SLUG = 40;

/** The keys of a state that are no quantity. */
export const DIAGNOSTICS = ['quality', 'flags'] as const;

/** One quantity of a probe, in Home Assistant's terms. */
export interface Entity {
  /** In the state's JSON, and in the entity's id. */
  key: string;
  label: string;
  deviceClass?: string;
  unit?: string;
  /** Converts the reading's value to `unit`. */
  factor?: number;
}

export function entityFor(quantity: string, unit: string | undefined): Entity {
  const isPlain = /^[a-z\d]+$/i.test(quantity) && !DIAGNOSTICS.some((key) => key === quantity);
  return {
    key: isPlain ? quantity : idFor(quantity, [quantity]),
    label: labelOf(quantity),
    ...(homeAssistantClassFor(unit ?? (quantity === 'ph' ? 'pH' : '')) ?? { unit }),
  };
}

/** Letters, digits and _. The name makes it readable; the hash keeps apart what differs only in other characters. */
export function idFor(name: string, identity: readonly (string | undefined)[]): string {
  const words =
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  const hash = createHash('sha256').update(JSON.stringify(identity)).digest('hex').slice(0, 16);
  return `${words.join('_').slice(0, LONGEST_SLUG)}_${hash}`;
}
