// The links between the console's views.

import { address, linkTo } from './address.js';
import { el } from './dom.js';
import { count } from './format.js';

/** The labels by the address's `view`, which is empty for the first. */
const LABELS = { '': 'Data', collector: 'Collector', finalizers: 'Finalizers', cluster: 'Cluster' };

export const currentView = () => (Object.hasOwn(LABELS, address().view) ? address().view : '');

export class Tabs {
  #pending = el('span', { class: 'badge', title: 'Pending events', hidden: true });
  #links = new Map(
    Object.entries(LABELS).map(([view, label]) => [
      view,
      el('a', {}, label, view === 'finalizers' ? this.#pending : ''),
    ]),
  );
  element = el('nav', { class: 'tabs', 'aria-label': 'Views', hidden: true }, ...this.#links.values());

  /** @param {{hasHeap: boolean, isCluster: boolean}} server */
  show({ hasHeap, isCluster }) {
    this.element.hidden = !hasHeap && !isCluster;
    for (const [view, link] of this.#links) {
      link.href = linkTo({ view });
      link.hidden = view === 'cluster' ? !isCluster : !hasHeap;
      link.ariaCurrent = view === currentView() ? 'page' : null;
    }
  }

  /** @param {number} events */
  showPending(events) {
    this.#pending.hidden = !events;
    this.#pending.textContent = count(events);
  }
}
