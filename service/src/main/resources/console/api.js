// Every call that the console makes, and the token that goes with them.

/**
 * @typedef {{name: string, collector: string, mayCollect: boolean}} Heap
 * @typedef {{heaps: Heap[], collectors: string[], mayCreateHeaps: boolean}} Overview
 * @typedef {{phase: string, ageSeconds: number, seconds: number}} Mark
 * @typedef {{waits: {pauses: Mark[], stalls: Mark[]} | null, pages: number[], maxCells: number}} Activity
 * @typedef {{objects: number, roots: number, leases: number, pendingEvents: number, usedBytes: number,
 *   liveBytes: number, maxBytes: number, reclaimedBytes: number, collections: {minor: number, full: number},
 *   pauses: {count: number, maxSeconds: number, p99Seconds: number}}} Stats
 * @typedef {{reclaimedObjects: number, reclaimedBytes: number, pauseSeconds: number, durationSeconds: number}} Cycle
 * @typedef {{key: string, text: string, cut: boolean,
 *   type: 'string' | 'number' | 'literal' | 'ref' | 'weak' | 'cleared' | 'bytes' | 'huge'}} Entry
 * @typedef {{kind: 'root' | 'map' | 'array' | 'blob' | 'gone', total: number, offset: number, entries: Entry[]}} Preview
 * @typedef {{root?: string, lease?: string, pendingEvents?: number, retainedBytes: number, retainedObjects: number}} Retainer
 * @typedef {{reachable: boolean, root?: string, lease?: string, path?: string}} Reach
 */

const TOKEN = 'rootset-token';

/** Session storage ends with the tab, and other tabs cannot read it. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN),
  set: (/** @type {string} */ secret) => sessionStorage.setItem(TOKEN, secret),
  forget: () => sessionStorage.removeItem(TOKEN),
};

/** An error answer of the server. */
export class Refused extends Error {
  /**
   * @param {number} status
   * @param {string} detail
   */
  constructor(status, detail) {
    super(`${detail.charAt(0).toUpperCase()}${detail.slice(1)}.`);
    this.status = status;
  }
}

/**
 * @param {unknown} error
 * @param {number[]} statuses
 */
export const isRefusal = (error, ...statuses) => error instanceof Refused && statuses.includes(error.status);

/**
 * @param {string} path
 * @param {RequestInit} request
 * @returns {Promise<unknown>}
 */
async function call(path, request = {}) {
  const secret = token.get();
  const headers = new Headers(secret ? { Authorization: `Bearer ${secret}` } : {});
  const answer = await fetch(path, { ...request, headers, cache: 'no-store' }).catch(() => {
    request.signal?.throwIfAborted();
    throw new Error('The server does not answer.');
  });
  if (answer.ok) return answer.status === 204 ? null : answer.json();
  // A proxy's error is no problem document.
  const problem = /** @type {{detail?: string}} */ (await answer.json().catch(() => ({})));
  throw new Refused(answer.status, problem.detail ?? `the server answered ${answer.status}`);
}

export const overview = () => /** @type {Promise<Overview>} */ (call('/console/api/overview'));

/** Calls about one heap, which can all be called off at once. */
export class HeapApi {
  #calls = new AbortController();

  /** @param {string} name */
  constructor(name) {
    this.name = name;
  }

  get closed() {
    return this.#calls.signal.aborted;
  }

  close() {
    this.#calls.abort();
  }

  stats = () => /** @type {Promise<Stats>} */ (this.#v1('GET', '/stats'));

  activity = () => /** @type {Promise<Activity>} */ (this.#own('/activity'));

  collect = () => /** @type {Promise<Cycle>} */ (this.#v1('POST', '/gc'));

  /** @param {{prefix: string, after: string, limit: string}} query */
  roots = (query) =>
    /** @type {Promise<{roots: {name: string}[], next: string | null}>} */ (
      this.#v1('GET', `/roots?${new URLSearchParams(query)}`)
    );

  retainers = () => /** @type {Promise<{retainers: Retainer[]}>} */ (this.#v1('GET', '/retainers'));

  /** @param {string} name */
  root = (name) => /** @type {Promise<Preview>} */ (this.#own(`/roots/${encodeURIComponent(name)}`));

  /** @param {string} id */
  object = (id, offset = 0) =>
    /** @type {Promise<Preview>} */ (this.#own(`/objects/${encodeURIComponent(id)}?offset=${offset}`));

  /** @param {string} id */
  why = (id) => /** @type {Promise<Reach>} */ (this.#v1('GET', `/objects/${encodeURIComponent(id)}/why`));

  /** @param {{collector: string, maxBytes: string}} settings */
  create = (settings) => this.#v1('PUT', '', JSON.stringify(settings));

  drop = () => this.#v1('DELETE', '');

  /** @param {string} ops a batch in the graph format */
  write = (ops) => this.#v1('POST', '/batch?format=graph', ops);

  /**
   * @param {string} method
   * @param {string} path
   * @param {string} [body]
   */
  #v1(method, path, body) {
    return call(`/v1/heaps/${this.name}${path}`, { method, body, signal: this.#calls.signal });
  }

  /** @param {string} path */
  #own(path) {
    return call(`/console/api/heaps/${this.name}${path}`, { signal: this.#calls.signal });
  }
}
