// Keeps a node busy in every way that the dashboard shows. What a busy node refuses does not matter here, if it
// accepts enough to show.

import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, credentials } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { checkout } from '../../scripts/local-servers.js';

/** The load takes a node past these: it fills the heap, and opens one more watch than the node allows. */
export const TIGHT_LIMITS = ['--rootset.default-heap.max-bytes=1MB', '--rootset.limits.watchers=1'];

const api = /** @type {import('@grpc/proto-loader').ServiceDefinition} */ (
  loadSync(join(checkout, 'service/src/main/proto/rootset.proto'))['rootset.v1.Rootset']
);

/** About a quarter of the heap. That is more than eviction keeps free, so a write has to wait for memory. */
const DOCUMENT = JSON.stringify(Array.from({ length: 250 }, (_, index) => ({ index, text: 'x'.repeat(1000) })));

/**
 * @param {{http: string, grpc: string}} node
 * @param {AbortSignal} signal ends the load
 */
export async function load({ http, grpc }, signal) {
  const client = new Client(grpc, credentials.createInsecure());

  /** @type {(method: string, path: string, body?: string, headers?: Record<string, string>) => Promise<Response>} */
  const open = (method, path, body, headers) =>
    fetch(`http://${http}/v1/heaps/default/${path}`, { method, body, headers });
  /** @type {(method: string, path: string, body?: string) => Promise<string>} */
  const send = async (method, path, body) => (await open(method, path, body)).text();

  /** Ends with the first message of the answer, or with a refusal. */
  const call = (/** @type {string} */ method, /** @type {object} */ request) =>
    new Promise((resolve) => {
      const { path, requestSerialize, responseDeserialize } = api[method] ?? {};
      if (!path || !requestSerialize || !responseDeserialize) throw new Error(`the API has no method ${method}`);
      const answer = client.makeServerStreamRequest(path, requestSerialize, responseDeserialize, request);
      answer
        .on('data', () => method === 'Watch' && answer.cancel())
        .on('error', resolve)
        .on('status', resolve);
    });

  /** @type {(pauseMillis: number, step: (round: number) => Promise<unknown>) => Promise<void>} */
  const repeat = async (pauseMillis, step) => {
    for (let round = 0; !signal.aborted; round++) await Promise.all([step(round), sleep(pauseMillis)]);
  };

  /** @type {Response[]} Each stays open if it can, so that one takes the node's only place. */
  const watches = [];

  await Promise.all([
    repeat(500, (round) => send('PUT', `roots/${http}-${round}?evictable=true`, DOCUMENT)),
    repeat(2000, async () => {
      const { id } = JSON.parse(await send('PUT', `roots/${http}-finalized`, '{}'));
      await send('PUT', `objects/${id}/finalizer`, '"note"');
      await send('POST', 'gc');
    }),
    repeat(1000, async () => {
      watches.push(await open('GET', 'roots?prefix=', undefined, { accept: 'text/event-stream' }));
      await call('Watch', { heap: 'default', prefix: '' });
      await call('GetStats', { heap: 'default' });
      await call('GetStats', { heap: 'stopped' }); // UNAVAILABLE, where that heap exists.
    }),
  ]);
  await Promise.allSettled(watches.map(({ body }) => body?.cancel()));
  client.close();
}
