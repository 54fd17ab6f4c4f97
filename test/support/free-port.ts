import { once } from 'node:events';
import { createServer } from 'node:net';

/** Takes a free loopback port, and keeps it until `release`. */
export async function takePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  return { port: server.address().port, release: () => new Promise((resolve) => server.close(resolve)) };
}

export async function freePort() {
  const { port, release } = await takePort();
  await release();
  return port;
}
