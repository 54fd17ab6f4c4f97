import { significant } from '../../common/numbers';

/** With four digits, as in a sensor's status, unless rounding would move it onto or across one of the `limits`. */
export function describeValue(quantity: string, value: number, unit: string | undefined, limits: number[]): string {
  const rounded = significant(value, 4);
  const isFaithful = limits.every((limit) => Math.sign(rounded - limit) === Math.sign(value - limit));
  return `${quantity} is ${isFaithful ? rounded : value}${unit && unit !== 'pH' ? ` ${unit}` : ''}`;
}
