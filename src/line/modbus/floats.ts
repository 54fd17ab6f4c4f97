import { shortestFloat32 } from '../../common/numbers';

/** Where each byte of a big-endian float stands on the wire. */
const ORDERS = { big: [0, 1, 2, 3], little: [3, 2, 1, 0], wordsSwapped: [2, 3, 0, 1] } as const;

export type FloatOrder = keyof typeof ORDERS;

const scratch = Buffer.alloc(4);

export function decodeFloats(data: Buffer, order: FloatOrder): number[] {
  const values: number[] = [];
  for (let start = 0; start + 4 <= data.length; start += 4) {
    ORDERS[order].forEach((place, index) => (scratch[index] = data[start + place]));
    values.push(shortestFloat32(scratch.readFloatBE()));
  }
  return values;
}

export function encodeFloats(values: readonly number[], order: FloatOrder): Buffer {
  const data = Buffer.alloc(4 * values.length);
  values.forEach((value, position) => {
    scratch.writeFloatBE(value);
    ORDERS[order].forEach((place, index) => (data[4 * position + place] = scratch[index]));
  });
  return data;
}
