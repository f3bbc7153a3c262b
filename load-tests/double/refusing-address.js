import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { listen } from '../../scripts/local-servers.js';

/**
 * A host:port on which nothing listens. It is the client's end of a connection that this process keeps open, so no
 * other process can take the port during a test.
 */
export async function refusingAddress() {
  const host = '127.0.0.1';
  const port = await listen(createServer((socket) => socket.unref()).unref());
  const client = connect({ host, port, localAddress: host });
  await once(client, 'connect');
  return `${host}:${client.unref().localPort}`;
}
