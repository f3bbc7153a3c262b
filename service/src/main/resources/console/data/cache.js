// The pages that have been read. A stale one is still shown until it has been read again, so that nothing flickers.

/**
 * @import { HeapApi } from '../api.js'
 * @import { Page } from './entries.js'
 * @import { Read } from './reads.js'
 * @typedef {{page?: Page, generation: number, loading?: Promise<Page>}} Cached
 */

const MAX_PAGES = 2000;

export class PageCache {
  #api;
  /** @type {Map<string, Cached>} the least recently used first */
  #cached = new Map();
  /** Rises whenever the heap may have changed. A page is fresh if its read began in this generation. */
  #generation = 0;

  /** @param {HeapApi} api */
  constructor(api) {
    this.#api = api;
  }

  invalidate() {
    this.#generation++;
  }

  /**
   * The page as it was last read, if it has been.
   * @param {Read} read
   */
  peek({ name }) {
    const cached = this.#cached.get(name);
    if (cached) this.#keep(name, cached);
    return cached?.page;
  }

  /** @param {Read} read */
  isFresh({ name }) {
    const cached = this.#cached.get(name);
    return cached?.generation === this.#generation && !cached.loading;
  }

  /**
   * @param {Read} read
   * @returns {Promise<Page>} a page that is fresh as of this call
   */
  async get({ name, load }) {
    const known = this.#cached.get(name);
    const current = known?.generation === this.#generation && (known.loading ?? known.page);
    if (current) return current;
    const loading = load(this.#api, known?.page);
    /** @type {Cached} */
    const cached = { page: known?.page, generation: this.#generation, loading };
    this.#keep(name, cached);
    try {
      cached.page = await loading;
      return cached.page;
    } catch (error) {
      cached.generation = -1;
      throw error;
    } finally {
      cached.loading = undefined;
    }
  }

  /**
   * @param {string} name
   * @param {Cached} cached
   */
  #keep(name, cached) {
    this.#cached.delete(name);
    this.#cached.set(name, cached);
    const [oldest = ''] = this.#cached.keys();
    if (this.#cached.size > MAX_PAGES) this.#cached.delete(oldest);
  }
}
