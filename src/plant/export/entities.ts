import { createHash } from 'node:crypto';
import { canonical } from '../../common/fields';

const LONGEST_SLUG = 40;

/** The keys of a state that are no quantity. */
export const DIAGNOSTICS = ['quality', 'flags'] as const;

const LABELS = new Map([
  ['ph', 'pH'],
  ['orp', 'ORP'],
  ['tds', 'TDS'],
  ['cod', 'COD'],
]);

/** How Home Assistant is told of a unit. It drops an entity whose class does not take its unit. */
interface Measure {
  deviceClass?: string;
  unit?: string;
  /** Of `unit`, in one of the reading's. */
  factor?: number;
}

const MEASURES = new Map<string, Measure>([
  [canonical('°C'), { deviceClass: 'temperature', unit: '°C' }],
  [canonical('mV'), { deviceClass: 'voltage', unit: 'mV' }],
  [canonical('pH'), { deviceClass: 'ph' }],
  [canonical('mS/cm'), { deviceClass: 'conductivity', unit: 'mS/cm' }],
  // Unicode has two micro signs, and the wrong one would cost the entity.
  [canonical('µS/cm'), { deviceClass: 'conductivity', unit: 'mS/cm', factor: 0.001 }],
]);

/** One quantity of a probe, in Home Assistant's terms. */
export interface Entity extends Measure {
  /** In the state's JSON, and in the entity's id. */
  key: string;
  label: string;
}

export function entityFor(quantity: string, unit: string | undefined): Entity {
  const isPlain = /^[a-z\d]+$/i.test(quantity) && !DIAGNOSTICS.some((key) => key === quantity);
  const words = quantity.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (capital) => ` ${capital.toLowerCase()}`);
  return {
    key: isPlain ? quantity : idFor(quantity, [quantity]),
    label: LABELS.get(quantity) ?? words.charAt(0).toUpperCase() + words.slice(1),
    ...(MEASURES.get(canonical(unit ?? (quantity === 'ph' ? 'pH' : ''))) ?? { unit }),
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
