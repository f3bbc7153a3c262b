// Reads of a bounded size, whatever the size of the object or of its strings.

import { blobRoute, objectRoute, rootRoute } from '../api.js';
import { beginningOf, ignoring, isRefusal } from '../http.js';
import { entriesOf, entryOf } from './entries.js';
import { parse } from './json.js';
import { stepTo } from './pointer.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Page } from './entries.js'
 * @typedef {{name: string, load: (api: HeapApi, previous?: Page) => Promise<Page>}} Read equal reads have equal names
 */

export const PAGE_ENTRIES = 100;

const MAX_ANSWER_CHARS = 1 << 18;

/** An answer that is cut short is continued by another request. A page of many long strings ends after this many. */
const MAX_REQUESTS_PER_PAGE = 4;

const BLOB_PREVIEW_BYTES = 24;

/** The codes that say that there is nothing to read. */
export const ABSENT = ['no-such-root', 'no-such-object', 'no-such-path', 'collected'];

/** @type {Page} */
const GONE = { kind: 'gone', total: 0, offset: 0, entries: [] };

/**
 * @param {string} name
 * @param {Read['load']} load
 * @returns {Read}
 */
const read = (name, load) => ({
  name,
  load: async (api, previous) => (await ignoring(ABSENT, load(api, previous))) ?? GONE,
});

/** @param {Response} answer */
const parsed = async (answer) => parse((await beginningOf(answer, MAX_ANSWER_CHARS)).text);

/**
 * Reads a root as a page with one entry.
 * @param {string} name
 */
export const rootRead = (name) =>
  read(`root ${name}`, async (api) => {
    const root = await api.root(name);
    if (!root) return GONE;
    const entry = root.id
      ? { key: '', type: /** @type {const} */ ('ref'), text: root.id, cut: false }
      : entryOf('', await parsed(await api.send(rootRoute(name), { parameters: { depth: 0 } })));
    return { kind: 'root', total: 1, offset: 0, entries: [entry] };
  });

/**
 * Reads one entry of a map by its key, as a page whose offset is unknown.
 * @param {string} id
 * @param {string} key
 */
export const entryRead = (id, key) =>
  read(`entry ${id} ${key}`, async (api) => {
    const get = (/** @type {number | undefined} */ limit) =>
      api.send(objectRoute(id), { parameters: { path: stepTo(key), depth: 0, limit } });
    // The limit spares the server a huge object, but is refused for anything else.
    const answer = (await ignoring(['bad-parameter'], get(1))) ?? (await get(undefined));
    return { kind: 'map', total: 1, offset: 0, entries: [entryOf(key, await parsed(answer))] };
  });

/**
 * Reads the entries of an object from an offset, or its last ones if it has fewer than that.
 * @param {string} id
 */
export const pageRead = (id, offset = 0) =>
  read(`page ${id} ${offset}`, async (api, previous) => {
    if (previous?.kind === 'blob') return blobPage(api, id);
    try {
      const page = await containerPage(api, id, offset, previous?.offset === offset ? previous : undefined);
      return page.entries.length || !offset
        ? page
        : await containerPage(api, id, Math.max(0, page.total - PAGE_ENTRIES));
    } catch (error) {
      // An id does not tell its kind, and only a blob cannot be paged.
      if (isRefusal(error, 'bad-parameter')) return blobPage(api, id);
      throw error;
    }
  });

/**
 * @param {HeapApi} api
 * @param {string} id
 * @param {number} offset
 * @param {Page} [previous] which is the answer if it is still current
 */
async function containerPage(api, id, offset, previous) {
  /** @type {Page} */
  const page = { kind: 'map', total: 0, offset, entries: [] };
  for (let request = 0; request < MAX_REQUESTS_PER_PAGE && page.entries.length < PAGE_ENTRIES; request++) {
    const from = offset + page.entries.length;
    const answer = await api.send(objectRoute(id), {
      parameters: { depth: 0, offset: from, limit: PAGE_ENTRIES - page.entries.length },
      headers: previous?.etag && !request ? { 'If-None-Match': previous.etag } : {},
    });
    if (previous && answer.status === 304) return previous;
    const object = await parsed(answer);
    const { kind, entries } = entriesOf(object, from);
    page.kind = kind;
    page.total = Number(answer.headers.get('Rootset-Total'));
    page.etag ??= answer.headers.get('ETag') ?? undefined;
    page.entries.push(...entries);
    if (!object.cut) break;
    if (!entries.length) page.entries.push({ key: `(entry ${from})`, type: 'huge', text: '', cut: true });
  }
  return page;
}

/**
 * @param {HeapApi} api
 * @param {string} id
 * @returns {Promise<Page>}
 */
async function blobPage(api, id) {
  const headers = { Range: `bytes=0-${BLOB_PREVIEW_BYTES - 1}` };
  // No range lies inside an empty blob.
  const answer = await ignoring(['bad-range'], api.send(blobRoute(id), { headers }));
  const bytes = new Uint8Array((await answer?.arrayBuffer()) ?? new ArrayBuffer(0));
  const total = Number(answer?.headers.get('Content-Range')?.split('/')[1] ?? bytes.length);
  const text = [...bytes.subarray(0, BLOB_PREVIEW_BYTES)].map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
  return {
    kind: 'blob',
    total,
    offset: 0,
    entries: [{ key: '', type: 'bytes', text, cut: total > BLOB_PREVIEW_BYTES }],
  };
}
