// The server that all tests share, and the heaps that each makes on it.

import assert from 'node:assert/strict';
import { startRootset } from '../../../../scripts/local-servers.js';

/** @import { TestContext } from 'node:test' */

export const SECRETS = { admin: 'admin-secret', write: 'writer-secret', read: 'reader-secret' };

const flags = Object.entries(SECRETS).flatMap(([access, secret], index) => [
  `--rootset.tokens[${index}].secret=${secret}`,
  `--rootset.tokens[${index}].access=${access}`,
]);

export const origin = startRootset(...flags).then(({ http }) => `http://${http}`);

/**
 * Makes a request that must succeed, as an administrator.
 * @param {string} method
 * @param {string} path below /v1/heaps
 * @param {string} [body]
 */
export async function api(method, path, body) {
  const headers = { Authorization: `Bearer ${SECRETS.admin}` };
  const answer = await fetch(`${await origin}/v1/heaps${path}`, { method, body, headers });
  const text = await answer.text();
  assert.ok(answer.ok, text);
  return text;
}

/** @returns {Promise<string[]>} */
export const heapNames = async () =>
  JSON.parse(await api('GET', '')).heaps.map((/** @type {{name: string}} */ heap) => heap.name);

/**
 * Drops every heap but the default one when a test ends.
 * @param {TestContext} t
 */
export const dropHeapsAfter = (t) =>
  t.after(async () => {
    for (const name of await heapNames()) if (name !== 'default') await api('DELETE', `/${name}`);
  });

/**
 * Makes a heap for one test.
 * @param {TestContext} t
 * @param {string} heap
 * @param {Record<string, string>} roots in the graph format
 * @returns {Promise<string>} the fragment of the console's address for it
 */
export async function heapWith(t, heap, roots) {
  dropHeapsAfter(t);
  await api('PUT', `/${heap}`, '{"maxBytes":"64MB"}');
  for (const [name, json] of Object.entries(roots))
    await api('PUT', `/${heap}/roots/${encodeURIComponent(name)}?format=graph`, json);
  return `#heap=${heap}`;
}
