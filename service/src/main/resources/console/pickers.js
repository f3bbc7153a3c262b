// Which heaps are shown.

import { address, navigate, NOWHERE } from './address.js';
import { el, field } from './dom.js';
import { currentView } from './tabs.js';

/** @import { Heap } from './api.js' */

/**
 * The heaps that the address names. If it names none, the most likely one.
 * @param {Heap[]} heaps
 * @returns {Heap[]}
 */
export function chosen(heaps) {
  const named = (/** @type {string} */ name) => heaps.find((heap) => heap.name === name);
  const first = address().heap ? named(address().heap) : (named('default') ?? heaps[0]);
  return first ? [...new Set([first, named(address().beside)])].filter((heap) => heap !== undefined) : [];
}

export class Pickers {
  #heap = el('select');
  #beside = el('select');
  #heapField = field('Heap', this.#heap);
  #besideField = field('Beside', this.#beside);
  #listed = '';
  fields = [this.#heapField, this.#besideField];

  constructor() {
    this.#heap.addEventListener('change', () =>
      navigate({ ...NOWHERE, heap: this.#heap.value, beside: address().beside, view: address().view }),
    );
    this.#beside.addEventListener('change', () => navigate({ beside: this.#beside.value }));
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
    this.#heapField.hidden = !heaps.length;
    this.#besideField.hidden = heaps.length < 2 || currentView() !== 'collector';
  }
}
