// What a heap holds: its roots, and the graph under the one that is picked.

import { HeapApi } from '../api.js';
import { button, el } from '../dom.js';
import { GraphBrowser } from './browser.js';
import { RootList } from './roots.js';

/** @import { Stats } from '../api.js' */

export class Explorer {
  #api;
  #roots;
  #graph;

  /** @param {string} heap */
  constructor(heap) {
    this.#api = new HeapApi(heap);
    this.#graph = new GraphBrowser(this.#api);
    this.#roots = new RootList(this.#api, (name, focus) => this.#graph.openRoot(name, focus));
    const id = el('input', {
      placeholder: 'Open an id, o_…',
      'aria-label': 'Object id',
      required: true,
      spellcheck: 'false',
      pattern: '\\s*o_\\S+\\s*',
    });
    const finder = el('form', {}, id);
    finder.addEventListener('submit', (event) => {
      event.preventDefault();
      this.#roots.mark(undefined);
      this.#graph.openObject(id.value.trim());
    });
    const reload = button({ title: 'Read the objects shown again' }, () => this.reload(), 'Reload');
    const header = el(
      'header',
      {},
      el('h2', {}, 'Graph'),
      el('span', { class: 'muted subject' }, heap),
      finder,
      reload,
    );
    const graph = el('section', { class: 'graph', 'aria-label': 'Graph' }, header, ...this.#graph.elements);
    this.element = el('div', { class: 'panel explorer' }, this.#roots.element, graph);
  }

  /** @param {Stats} stats */
  notice(stats) {
    this.#roots.notice(stats);
  }

  async reload() {
    await Promise.all([this.#roots.reload(), this.#graph.reload()]);
  }

  close() {
    this.#api.close();
    this.element.remove();
  }
}
