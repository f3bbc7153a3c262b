// The views of the chosen heaps: the panels of both, and the data and the finalizer events of the first.

import { Explorer } from './data/explorer.js';
import { el } from './dom.js';
import { EventList } from './heap/events.js';
import { HeapPanel } from './heap/panel.js';
import { currentView } from './tabs.js';

/** @import { Heap, Stats } from './api.js' */

export class Workspace {
  #row = el('div', { class: 'heaps' });
  element = el('div', { class: 'workspace' }, this.#row);

  /** @type {HeapPanel[]} */
  #panels = [];
  /** @type {{explorer: Explorer, events: EventList} | undefined} */
  #first;
  #sampled;

  /** @param {(stats: Stats) => void} sampled hears the figures of the first heap */
  constructor(sampled) {
    this.#sampled = sampled;
  }

  /** @param {Heap[]} heaps */
  show(heaps) {
    this.#choose(heaps);
    const view = currentView();
    this.element.hidden = view === 'cluster' || !this.#first;
    this.#row.hidden = view !== 'collector';
    if (!this.#first) return;
    this.#first.events.element.hidden = view !== 'finalizers';
    this.#first.explorer.element.hidden = view !== '';
    if (view === '') this.#first.explorer.show();
  }

  /** Heaps side by side share their scales, so that the eye can compare them. */
  paint() {
    if (this.#row.hidden) return;
    const peaks = this.#panels.map((panel) => panel.peaks());
    const shared = {
      bytes: Math.max(...peaks.map((peak) => peak.bytes)),
      seconds: Math.max(...peaks.map((peak) => peak.seconds)),
    };
    this.#panels.forEach((panel) => panel.paint(shared));
  }

  /** @param {Heap[]} heaps a panel that stays keeps its history */
  #choose(heaps) {
    const before = this.#panels;
    this.#panels = heaps.map((heap) => before.find((panel) => panel.shows(heap)) ?? this.#open(heap));
    if (before.length === heaps.length && before.every((panel, index) => panel === this.#panels[index])) return;
    before.filter((panel) => !this.#panels.includes(panel)).forEach((panel) => panel.close());
    this.#row.replaceChildren(...this.#panels.map((panel) => panel.element));
    if (before[0] === this.#panels[0]) return;
    this.#first?.explorer.close();
    this.#first?.events.close();
    this.#first = heaps[0] && { explorer: new Explorer(heaps[0]), events: new EventList(heaps[0].name) };
    if (this.#first) this.element.append(this.#first.explorer.element, this.#first.events.element);
  }

  /** @param {Heap} heap */
  #open(heap) {
    /** @type {HeapPanel} */
    const panel = new HeapPanel(heap, (stats) => {
      this.paint();
      if (panel !== this.#panels[0]) return;
      if (currentView() === '') this.#first?.explorer.notice(stats);
      if (currentView() === 'finalizers') this.#first?.events.notice(stats);
      this.#sampled(stats);
    });
    return panel;
  }
}
