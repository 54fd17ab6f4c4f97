import { once } from 'node:events';
import { connect } from 'node:net';

const bytes = (hex) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

/** A Modbus TCP client that shares no code with the server. Frames are hex. */
export async function plcClient(port) {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true });
  await once(socket, 'connect');
  let received = Buffer.alloc(0);
  socket.on('data', (chunk) => (received = Buffer.concat([received, chunk]))).on('error', () => undefined);
  const closed = new Promise((resolve) => socket.on('close', resolve));

  async function take(size) {
    while (received.length < size) await once(socket, 'data');
    const taken = received.subarray(0, size);
    received = received.subarray(size);
    return taken;
  }
  const send = (hex) => void socket.write(bytes(hex));
  async function reply() {
    const header = await take(6);
    return Buffer.concat([header, await take(header.readUInt16BE(4))]).toString('hex');
  }
  async function read(start, count) {
    send(`0001 0000 0006 ff 03 ${[start, count].map((word) => word.toString(16).padStart(4, '0')).join('')}`);
    return bytes(await reply()).subarray(9);
  }
  /** The value, the status and the age. */
  async function slot(index) {
    const data = await read(10 + 4 * index, 4);
    return [data.readFloatBE(0), data.readUInt16BE(4), data.readUInt16BE(6)];
  }
  return { socket, closed, send, reply, read, slot };
}
