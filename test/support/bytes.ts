export const bytes = (text) => Buffer.from(text.replace(/\s/g, ''), 'hex');

export const hex = (buffer) =>
  buffer
    .toString('hex')
    .toUpperCase()
    .replace(/..(?!$)/g, '$& ');

/** The CRC bit by bit, as the Modbus specification gives it, so that no test leans on the product's table. */
export function withCrc(body) {
  const data = typeof body === 'string' ? bytes(body) : Buffer.from(body);
  let crc = 0xffff;
  for (const byte of data) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return Buffer.concat([data, Buffer.from([crc & 0xff, crc >> 8])]);
}

export function floats(order, ...values) {
  const data = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => data[`writeFloat${order}`](value, 4 * index));
  return data;
}

/** A good reply to a read with function 03. */
export const readReply = (address, data) => withCrc([address, 3, data.length, ...data]);

export const exceptionTo = (request, code) => withCrc([request[0], request[1] | 0x80, code]);

export function damaged(frame) {
  const copy = Buffer.from(frame);
  copy[copy.length - 3] ^= 0x10;
  return copy;
}
