// Which heaps are shown. The choice is kept in the address, so that it can be linked to.

import { el, field } from './dom.js';

/** @import { Heap } from './api.js' */

/** @param {string[]} names the heap to explore, and perhaps one beside it */
export function choose([heap = '', beside = '']) {
  const query = new URLSearchParams(Object.entries({ heap, beside }).filter(([, name]) => name));
  history.replaceState(null, '', query.size ? `#${query}` : location.pathname);
}

/**
 * Those of the heaps that the address names, or else the most likely one.
 * @param {Heap[]} heaps
 * @returns {Heap[]}
 */
export function chosen(heaps) {
  const query = new URLSearchParams(location.hash.slice(1));
  const named = (/** @type {string | null} */ name) => heaps.find((heap) => heap.name === name);
  const first = named(query.get('heap')) ?? named('default') ?? heaps[0];
  return [...new Set([first, named(query.get('beside'))])].filter((heap) => heap !== undefined);
}

export class Pickers {
  #heap = el('select');
  #beside = el('select');
  #listed = '';
  fields = [field('Heap', this.#heap), field('Beside', this.#beside)];

  /** @param {() => void} changed */
  constructor(changed) {
    for (const select of [this.#heap, this.#beside]) {
      select.addEventListener('change', () => {
        choose([this.#heap.value, this.#beside.value]);
        changed();
      });
    }
    addEventListener('hashchange', changed);
    this.show([]);
  }

  /** @param {Heap[]} heaps */
  show(heaps) {
    const names = heaps.map((heap) => heap.name);
    // Replacing the options would close a list that the user has open.
    if (this.#listed !== names.join()) {
      this.#listed = names.join();
      const options = () => names.map((name) => new Option(name));
      this.#heap.replaceChildren(...options());
      this.#beside.replaceChildren(new Option('nothing', ''), ...options());
    }
    const [first, second] = chosen(heaps);
    this.#heap.value = first?.name ?? '';
    this.#beside.value = second?.name ?? '';
    for (const option of this.#beside.options) option.disabled = option.value === first?.name;
    this.fields.forEach((picker, index) => (picker.hidden = heaps.length <= index));
  }
}
