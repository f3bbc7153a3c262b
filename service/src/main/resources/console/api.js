// The calls whose answers hold no stored values, so that the browser's JSON parser serves. The others are in data/.

import { segment, send } from './http.js';

/**
 * @import * as Client from '../../../../../clients/typescript/src/results.js'
 * @import { Call } from './http.js'
 * @typedef {Client.Stats} Stats
 * @typedef {Client.Retainer} Retainer
 * @typedef {Omit<Client.RootInfo, 'ref'> & {id: string | null}} Root
 * @typedef {{name: string, collector: string, mayWrite: boolean, mayAdminister: boolean}} Heap
 * @typedef {{heaps: Heap[], collectors: string[], mayCreateHeaps: boolean}} Overview
 * @typedef {{phase: string, ageSeconds: number, seconds: number}} Mark
 * @typedef {{waits: {pauses: Mark[], stalls: Mark[]} | null, pages: number[], maxCells: number, pageBytes: number,
 *   unusedBytes: number}} Activity
 */

/** @param {Promise<Response>} request */
const json = async (request) => (await request).json();

/** @returns {Promise<Overview>} */
export const overview = () => json(send('/console/api/overview'));

/** @param {string} name */
export const rootRoute = (name) => `/roots/${segment(name)}`;

/** @param {string} id */
export const objectRoute = (id) => `/objects/${segment(id)}`;

/** @param {string} id */
export const blobRoute = (id) => `/blobs/${segment(id)}`;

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

  /**
   * @param {string} route the path below the heap
   * @param {Call} call
   */
  send(route, call = {}) {
    const signal = call.signal ? AbortSignal.any([call.signal, this.#calls.signal]) : this.#calls.signal;
    return send(`/v1/heaps/${segment(this.name)}${route}`, { ...call, signal });
  }

  /** @returns {Promise<Stats>} */
  stats = () => json(this.send('/stats'));

  /** @returns {Promise<Activity>} */
  activity = () => json(send(`/console/api/heaps/${this.name}/activity`, { signal: this.#calls.signal }));

  /** @returns {Promise<Client.Collection>} */
  collect = () => json(this.send('/gc', { method: 'POST' }));

  /**
   * @param {{prefix: string, after?: string, limit: number}} parameters
   * @returns {Promise<{roots: Root[], next: string | null}>}
   */
  roots = (parameters) => json(this.send('/roots', { parameters }));

  /**
   * Finds a root without reading its value. A name sorts before all that it is a prefix of.
   * @param {string} name
   */
  root = async (name) => (await this.roots({ prefix: name, limit: 1 })).roots.find((root) => root.name === name);

  /** @returns {Promise<{retainers: Retainer[]}>} */
  retainers = () => json(this.send('/retainers'));

  /**
   * @param {string} id
   * @returns {Promise<Client.Reachability>}
   */
  why = (id) => json(this.send(`${objectRoute(id)}/why`));

  /** @param {{collector?: string, maxBytes?: string}} settings */
  create = (settings) => this.send('', { method: 'PUT', body: JSON.stringify(settings) });

  drop = () => this.send('', { method: 'DELETE' });

  /** @param {string} ops a batch in the graph format */
  write = (ops) => json(this.send('/batch', { method: 'POST', parameters: { format: 'graph' }, body: ops }));
}
