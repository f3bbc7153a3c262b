// The part of a heap's graph that is open, and how it is read. It knows nothing of the page.

import { targetOf } from '../data/entries.js';
import { pageRead, rootRead } from '../data/reads.js';
import { keyOf, ROOT } from './drawing.js';
import { layOut } from './layout.js';

/**
 * @import { PageCache } from '../data/cache.js'
 * @import { Page } from '../data/entries.js'
 * @typedef {{id: string, index: number}} Step an object on a path, and the index of the entry that the path leaves it by
 */

/** How many objects open unasked at each distance from the selected one: enough to show the shape. */
const OPENED_BY_DISTANCE = [3, 2];

const CARD_ENTRIES = 10;

export class GraphView {
  #cache;
  /** @type {Map<string, Page>} */
  #pages = new Map();

  /**
   * @param {PageCache} cache
   * @param {string} start the id of an object or of a root's card
   */
  constructor(cache, start) {
    this.#cache = cache;
    this.start = start;
    this.layout = layOut(start, this.#pages);
  }

  /**
   * Opens a path, and a few objects beyond its end.
   * @param {Step[]} path from the start
   */
  async begin(path) {
    for (const { id, index } of path) {
      if (!this.#pages.has(id)) await this.open(id, index - (index % CARD_ENTRIES));
    }
    let nearest = path.slice(-1).map(({ id }) => id);
    for (const limit of OPENED_BY_DISTANCE) {
      const targets = nearest.flatMap(
        (id) => this.#pages.get(id)?.entries.flatMap((entry) => targetOf(entry) ?? []) ?? [],
      );
      nearest = [...new Set(targets)].filter((id) => !this.#pages.has(id)).slice(0, limit);
      await Promise.all(nearest.map((id) => this.open(id)));
    }
  }

  /** @param {string} id */
  async open(id, offset = 0) {
    const page = await this.#cache.get(id.startsWith(ROOT) ? rootRead(id.slice(ROOT.length)) : pageRead(id, offset));
    this.#pages.set(id, { ...page, entries: page.entries.slice(0, CARD_ENTRIES) });
    this.#arrange();
  }

  /** @param {string} id */
  close(id) {
    this.#pages.delete(id);
    this.#arrange();
  }

  /**
   * @param {string} id
   * @param {string} where first, previous, next or last
   */
  async turn(id, where) {
    const { offset, total, entries } = this.#pages.get(id) ?? { offset: 0, total: 0, entries: [] };
    const wanted =
      { first: 0, previous: offset - CARD_ENTRIES, next: offset + entries.length, last: total - CARD_ENTRIES }[where] ??
      offset;
    if (entries.length < total && wanted < total) await this.open(id, Math.max(0, wanted));
  }

  async reload() {
    // A map's iterator skips what is deleted meanwhile, such as an object that is no longer referred to.
    for (const [id, { offset }] of this.#pages) await this.open(id, offset);
  }

  /**
   * The keys of the entries along a path from a root, as far as they are shown.
   * @param {string} root
   * @param {string[]} steps
   */
  follow(root, steps) {
    /** @type {Set<string>} */
    const keys = new Set();
    /** @type {string | undefined} */
    let id = ROOT + root;
    for (const step of ['', ...steps]) {
      /** @type {Page['entries']} */
      const entries = this.#pages.get(id)?.entries ?? [];
      const row = entries.findIndex((entry) => entry.key === step);
      keys.add(keyOf({ id, row }));
      id = targetOf(entries[row]);
      if (id === undefined) break;
    }
    return keys;
  }

  #arrange() {
    this.layout = layOut(this.start, this.#pages);
    for (const id of this.#pages.keys()) {
      if (!this.layout.boxes.has(id)) this.#pages.delete(id);
    }
  }
}
