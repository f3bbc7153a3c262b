// The chosen heaps' panels, and the explorer of the first.

import { el } from './dom.js';
import { Explorer } from './graph/explorer.js';
import { HeapPanel } from './heap/panel.js';

/** @import { Heap, Stats } from './api.js' */

export class Workspace {
  #row = el('div', { class: 'heaps' });
  element = el('div', { class: 'workspace' }, this.#row);

  /** @type {HeapPanel[]} */
  #panels = [];
  /** @type {Explorer | undefined} */
  #explorer;
  #tellEmpty;

  /** @param {(isEmpty: boolean) => void} tellEmpty hears whether the first heap holds nothing */
  constructor(tellEmpty) {
    this.#tellEmpty = tellEmpty;
  }

  /** @param {Heap[]} heaps a panel that stays keeps its history */
  show(heaps) {
    const before = this.#panels;
    this.#panels = heaps.map((heap) => before.find((panel) => panel.shows(heap)) ?? this.#open(heap));
    if (before.length === heaps.length && before.every((panel, index) => panel === this.#panels[index])) return;
    before.filter((panel) => !this.#panels.includes(panel)).forEach((panel) => panel.close());
    this.#row.replaceChildren(...this.#panels.map((panel) => panel.element));
    if (before[0] === this.#panels[0]) return;
    this.#explorer?.close();
    this.#explorer = heaps[0] && new Explorer(heaps[0].name);
    if (this.#explorer) this.element.append(this.#explorer.element);
  }

  /** Heaps side by side share their scales, so that the eye can compare them. */
  paint() {
    const peaks = this.#panels.map((panel) => panel.peaks());
    const shared = {
      bytes: Math.max(...peaks.map((peak) => peak.bytes)),
      seconds: Math.max(...peaks.map((peak) => peak.seconds)),
    };
    this.#panels.forEach((panel) => panel.paint(shared));
  }

  /** @param {Heap} heap */
  #open(heap) {
    /** @type {HeapPanel} */
    const panel = new HeapPanel(heap, {
      sampled: (/** @type {Stats} */ stats) => {
        this.paint();
        if (panel !== this.#panels[0]) return;
        this.#explorer?.notice(stats);
        this.#tellEmpty(stats.roots + stats.leases === 0);
      },
      collected: () => panel === this.#panels[0] && this.#explorer?.reload(),
    });
    return panel;
  }
}
