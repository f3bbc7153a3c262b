// Writes that never undo a change that the user has not seen.

import { objectRoute, rootRoute } from '../api.js';
import { stepTo } from '../data/pointer.js';
import { ABSENT } from '../data/reads.js';
import { beginningOf, ignoring } from '../http.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Call } from '../http.js'
 * @typedef {{etag: string, json: string | undefined, cut: boolean}} Version a value, or its absence, as it was read
 * @typedef {{route: string, read: () => Promise<Version>}} Target where a write goes, and the value that it would change
 */

export const MAX_EDIT_CHARS = 1 << 20;

/** How often a write is sent while only other entries of its object change. */
const MAX_ATTEMPTS = 8;

/** The value is no longer the one that the user saw. */
export class Conflict extends Error {
  /** @param {Version} current */
  constructor(current) {
    super('conflict');
    this.current = current;
  }
}

/**
 * @param {Promise<Response>} request
 * @returns {Promise<Version>}
 */
async function versionOf(request) {
  const answer = await ignoring(ABSENT, request);
  if (!answer) return { etag: '', json: undefined, cut: false };
  const { text, cut } = await beginningOf(answer, MAX_EDIT_CHARS);
  return { etag: answer.headers.get('ETag') ?? '', json: text, cut };
}

/**
 * An object with all that it reaches.
 * @param {HeapApi} api
 * @param {string} id
 * @returns {Target}
 */
export const graphTarget = (api, id) => ({
  route: objectRoute(id),
  read: () => versionOf(api.send(objectRoute(id), { parameters: { format: 'graph' } })),
});

/**
 * The scalar that a root holds.
 * @param {HeapApi} api
 * @param {string} name
 * @returns {Target}
 */
export const rootTarget = (api, name) => ({
  route: rootRoute(name),
  read: () => versionOf(api.send(rootRoute(name), { parameters: { depth: 0 } })),
});

/**
 * One entry of an object. The ETag of a read with a `path` fits no condition, so this has that of the object alone.
 * @param {HeapApi} api
 * @param {string} id
 * @param {string} key
 * @returns {Target}
 */
export const entryTarget = (api, id, key) => ({
  route: objectRoute(id),
  async read() {
    // The ETag is read first, so that it is never newer than the value.
    const { headers } = await api.send(objectRoute(id), { method: 'HEAD', parameters: { depth: 0 } });
    const value = await versionOf(api.send(objectRoute(id), { parameters: { depth: 0, path: stepTo(key) } }));
    return { ...value, etag: headers.get('ETag') ?? '' };
  },
});

/**
 * Sends a write under `If-Match`. If the ETag has changed but the value has not, it sends it again with the new ETag.
 * @param {HeapApi} api
 * @param {Target} target
 * @param {Version} seen
 * @param {Call} write
 * @throws {Conflict}
 */
export async function writeIfUnchanged(api, target, seen, write) {
  let { etag } = seen;
  if (!etag) throw new Error('It has been deleted, so there is nothing to change.');
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    const request = api.send(target.route, { ...write, headers: { ...write.headers, 'If-Match': etag } });
    if (await ignoring(['precondition-failed'], request)) return;
    const current = await target.read();
    // Two values that begin alike may still differ.
    if (current.json !== seen.json || current.cut) throw new Conflict(current);
    etag = current.etag;
  }
  throw new Error('Other entries of this object keep changing, so nothing was written. Try again.');
}
