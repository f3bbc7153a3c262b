// The part of a heap's graph that is open, and how it is read. It knows nothing of the page.

import { isRefusal } from '../api.js';
import { keyOf, ROOT } from './drawing.js';
import { layOut, targetOf } from './layout.js';

/** @import { HeapApi, Preview } from '../api.js' */

/** How many objects open unasked, and how far from the start: enough to show the shape. */
const FIRST_OBJECTS = 7;
const FIRST_COLUMNS = 4;

/** As the server pages. */
const PAGE_ENTRIES = 10;

/** @type {Preview} */
const GONE = { kind: 'gone', total: 0, offset: 0, entries: [] };

export class GraphView {
  #api;
  /** @type {Map<string, Preview>} */
  #previews = new Map();

  /**
   * @param {HeapApi} api
   * @param {string} start the id of an object or of a root's card
   */
  constructor(api, start) {
    this.#api = api;
    this.start = start;
    this.layout = layOut(start, this.#previews);
  }

  async begin() {
    this.#put(this.start, await this.#read(this.start, 0));
    for (let column = 0; column < FIRST_COLUMNS - 1; column++) {
      const boxes = [...this.layout.boxes.values()].filter((box) => box.column === column);
      const targets = new Set(boxes.flatMap((box) => box.preview.entries.flatMap((entry) => targetOf(entry) ?? [])));
      const unopened = [...targets].filter((id) => !this.#previews.has(id));
      await Promise.all(unopened.slice(0, Math.min(3, FIRST_OBJECTS - this.#previews.size)).map((id) => this.open(id)));
    }
  }

  /** @param {string} id */
  async open(id, offset = 0) {
    let preview = GONE;
    try {
      preview = await this.#read(id, offset);
      // It has shrunk since its last page was read.
      if (offset > 0 && !preview.entries.length) preview = await this.#read(id, 0);
    } catch (error) {
      if (!isRefusal(error, 404, 410)) throw error;
    }
    this.#put(id, preview);
  }

  /** @param {string} id */
  close(id) {
    this.#previews.delete(id);
    this.#arrange();
  }

  /**
   * @param {string} id
   * @param {string} where first, previous, next or last
   */
  async turn(id, where) {
    const { offset, total, entries } = this.#previews.get(id) ?? GONE;
    const wanted =
      { first: 0, previous: offset - PAGE_ENTRIES, next: offset + entries.length, last: total - PAGE_ENTRIES }[where] ??
      offset;
    if (entries.length < total && wanted < total) await this.open(id, Math.max(0, wanted));
  }

  async reload() {
    await Promise.all([...this.#previews].map(([id, { offset }]) => this.open(id, offset)));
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
      /** @type {Preview['entries']} */
      const entries = this.#previews.get(id)?.entries ?? [];
      const row = entries.findIndex((entry) => entry.key === step);
      keys.add(keyOf({ id, row }));
      id = targetOf(entries[row]);
      if (id === undefined) break;
    }
    return keys;
  }

  /**
   * @param {string} id
   * @param {number} offset
   */
  #read(id, offset) {
    return id.startsWith(ROOT) ? this.#api.root(id.slice(ROOT.length)) : this.#api.object(id, offset);
  }

  /**
   * @param {string} id
   * @param {Preview} preview
   */
  #put(id, preview) {
    this.#previews.set(id, preview);
    this.#arrange();
  }

  #arrange() {
    this.layout = layOut(this.start, this.#previews);
    for (const id of this.#previews.keys()) {
      if (!this.layout.boxes.has(id)) this.#previews.delete(id);
    }
  }
}
