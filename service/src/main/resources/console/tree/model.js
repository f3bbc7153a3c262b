// The part of a graph that is unfolded as a tree, and the reads that it needs. It knows nothing of the page.

import { isContainer, targetOf } from '../data/entries.js';
import { keysOf, stepTo } from '../data/pointer.js';
import { entryRead, PAGE_ENTRIES, pageRead, rootRead } from '../data/reads.js';

/**
 * @import { PageCache } from '../data/cache.js'
 * @import { Entry, Page } from '../data/entries.js'
 * @import { Read } from '../data/reads.js'
 * @typedef {{root: string, id: string}} Start a root, or if that is empty an object
 *
 * @typedef {object} Row one entry at one place in the tree. A shared object may be at many.
 * @property {string} pointer its path from the start, which unlike the server's may pass weak references
 * @property {Entry} entry
 * @property {Row | undefined} parent
 * @property {number} level 1 at the top
 * @property {number | undefined} index its position in its parent, unknown for one that was found by its key
 * @property {Page | undefined} page the entries of its object, once they have been read
 * @property {Page | undefined} first the object in the first slot of a closed array
 * @property {boolean} isOpen
 * @property {Row[]} children
 * @property {Read[]} reads what must be fresh for the row to be
 *
 * @typedef {object} Opening
 * @property {number} offset
 * @property {string} [pinned] a key that is shown although it may be on another page. No read tells a key's offset.
 */

/** @param {Row} row */
export function ancestorsOf(row) {
  const ancestors = [];
  for (let above = row.parent; above; above = above.parent) ancestors.push(above);
  return ancestors;
}

export class TreeModel {
  #cache;
  /** @type {Map<string, Opening>} by pointer */
  #openings = new Map([['', { offset: 0 }]]);

  /**
   * @param {PageCache} cache
   * @param {Start} start
   */
  constructor(cache, start) {
    this.#cache = cache;
    this.start = start;
    this.startRead = start.root ? rootRead(start.root) : pageRead(start.id);
  }

  get isGone() {
    return this.#cache.peek(this.startRead)?.kind === 'gone';
  }

  /** The rows from top to bottom, as far as the cache has their pages. */
  rows() {
    const top = this.#topEntry(this.#cache.peek(this.startRead));
    const rows = [];
    const unvisited = top ? [this.#row(top, undefined, 0)] : [];
    for (let row = unvisited.pop(); row; row = unvisited.pop()) {
      rows.push(row);
      row.children = this.#childrenOf(row);
      unvisited.push(...row.children.toReversed());
    }
    return rows;
  }

  /** @param {string} pointer */
  open(pointer, offset = 0) {
    this.#openings.set(pointer, { offset });
  }

  /** @param {string} pointer */
  close(pointer) {
    this.#openings.delete(pointer);
  }

  /**
   * Opens the objects on the way to a pointer, each at the page that has the next step.
   * @param {string} pointer
   * @returns {Promise<string>} as much of the pointer as exists
   */
  async reveal(pointer) {
    let entry = this.#topEntry(await this.#cache.get(this.startRead));
    let reached = '';
    for (const key of keysOf(pointer)) {
      const id = targetOf(entry);
      entry = id === undefined ? undefined : await this.#step(reached, id, key);
      if (!entry) break;
      reached += stepTo(key);
    }
    return reached;
  }

  /**
   * @param {string} pointer
   * @param {string} id the object at the pointer
   * @param {string} key
   */
  async #step(pointer, id, key) {
    const find = (/** @type {Page} */ page) => page.entries.find((entry) => entry.key === key);
    let opening = this.#openings.get(pointer) ?? { offset: 0 };
    const page = await this.#cache.get(pageRead(id, opening.offset));
    if (!isContainer(page)) return undefined;
    let entry = find(page);
    if (!entry && page.kind === 'array' && /^\d+$/.test(key) && Number(key) < page.total) {
      // Long strings may end the round page before it reaches the index.
      for (const offset of [Number(key) - (Number(key) % PAGE_ENTRIES), Number(key)]) {
        if (entry) break;
        opening = { offset };
        entry = find(await this.#cache.get(pageRead(id, offset)));
      }
    } else if (!entry && page.kind === 'map' && page.total > page.entries.length) {
      opening = { ...opening, pinned: key };
      entry = find(await this.#cache.get(entryRead(id, key)));
    }
    if (entry) this.#openings.set(pointer, opening);
    return entry;
  }

  /**
   * @param {Page | undefined} page
   * @returns {Entry | undefined}
   */
  #topEntry(page) {
    if (!page || page.kind === 'gone') return undefined;
    return this.start.root ? page.entries[0] : { key: '', type: 'ref', text: this.start.id, cut: false };
  }

  /** @param {Row} row */
  #childrenOf(row) {
    const { page, isOpen, pointer, entry } = row;
    if (!isOpen || !page) return [];
    const children = page.entries.map((child, at) => this.#row(child, row, page.offset + at));
    const pinned = this.#openings.get(pointer)?.pinned;
    if (pinned === undefined || page.entries.some(({ key }) => key === pinned)) return children;
    const read = entryRead(entry.text, pinned);
    row.reads.push(read);
    return [...(this.#cache.peek(read)?.entries ?? []).map((child) => this.#row(child, row, undefined)), ...children];
  }

  /**
   * @param {Entry} entry
   * @param {Row | undefined} parent
   * @param {number | undefined} index
   * @returns {Row}
   */
  #row(entry, parent, index) {
    const pointer = parent ? parent.pointer + stepTo(entry.key) : '';
    const opening = this.#openings.get(pointer);
    /** @type {Read[]} */
    const reads = [];
    /** @type {(id: string | undefined, offset?: number) => Page | undefined} */
    const peek = (id, offset) => {
      if (id === undefined) return undefined;
      const read = pageRead(id, offset);
      reads.push(read);
      return this.#cache.peek(read);
    };
    const page = peek(targetOf(entry), opening?.offset);
    const isOpen = opening !== undefined && isContainer(page);
    const first = !isOpen && page?.kind === 'array' ? peek(targetOf(page.entries[0])) : undefined;
    return { pointer, entry, parent, level: (parent?.level ?? 0) + 1, index, page, first, isOpen, children: [], reads };
  }
}
