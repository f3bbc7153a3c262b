// What a heap holds: its roots, and the one that is picked as a tree and as a graph.

import { address, navigate, redirect } from '../address.js';
import { HeapApi } from '../api.js';
import { button, el, Status } from '../dom.js';
import { addRoot } from '../edit/roots.js';
import { GraphBrowser } from '../graph/browser.js';
import { TreeView } from '../tree/view.js';
import { PageCache } from './cache.js';
import { Follower } from './follower.js';
import { RootList } from './roots.js';
import { Search } from './search.js';
import { SelectionBar } from './selection-bar.js';

/** @import { Heap, Stats } from '../api.js' */

const GRAPH_CHOICE = 'rootset-graph';

export class Explorer {
  #api;
  #cache;
  #roots;
  #search;
  #tree;
  #selection;
  #graph;
  #status = new Status();
  #toggle = button(
    { title: 'Show or hide the graph' },
    () => this.#showGraph(Boolean(this.#graph.element.hidden)),
    'Graph',
  );
  #blank;
  #follower = new Follower(() => this.#refresh());

  /** @param {Heap} heap */
  constructor({ name, mayWrite }) {
    const api = (this.#api = new HeapApi(name));
    const written = () => this.#afterWrite();
    this.#cache = new PageCache(api);
    this.#roots = new RootList(
      api,
      (root) => this.#open(root),
      mayWrite ? [button({}, () => addRoot(api, written), 'Add root')] : [],
    );
    this.#search = new Search(api);
    this.#selection = new SelectionBar(api, mayWrite, written);
    this.#graph = new GraphBrowser(api, this.#cache);
    this.#tree = new TreeView(this.#cache, {
      roots: () => this.#roots.roots,
      moved: (path, byKey) => (byKey ? redirect : navigate)({ path }),
      drawn: (selection) => {
        this.#selection.show(selection);
        this.#graph.follow(selection);
      },
      commanded: (command) => this.#selection.perform(command),
    });
    const example = `curl -X PUT ${location.origin}/v1/heaps/${name}/roots/hello -d '{"to":["world"]}'`;
    this.#blank = el(
      'div',
      { class: 'blank', hidden: true },
      el('p', {}, 'An object lives while a root reaches it. Add one, and it is shown here.'),
      el('code', {}, example),
    );
    const middle = el(
      'section',
      { class: 'document', 'aria-label': 'Tree' },
      el('header', {}, this.#search.form, this.#toggle),
      this.#search.results,
      this.#status.element,
      this.#blank,
      ...this.#tree.elements,
      this.#selection.element,
    );
    this.element = el('div', { class: 'panel explorer' }, this.#roots.element, middle, this.#graph.element);
    this.#showGraph(localStorage.getItem(GRAPH_CHOICE) !== 'hidden');
  }

  /** Shows what the address names, or else the first root. */
  async show() {
    const { root, id, path } = address();
    const [first] = this.#roots.roots;
    if (!root && !id && first) return redirect({ heap: this.#api.name, root: first.name, path: '' });
    this.#blank.hidden = Boolean(root || id) || !this.#roots.isLoaded;
    this.#roots.mark(root);
    this.#search.show(address());
    await this.#tree.show(root || id ? { root, id: root ? '' : id } : undefined, path);
  }

  /** @param {Stats} stats */
  notice(stats) {
    this.#roots.notice(stats);
    this.#search.follower.notice(stats);
    this.#follower.notice(stats);
  }

  close() {
    this.#api.close();
    this.element.remove();
  }

  /** @returns {Promise<boolean>} whether all could be read */
  async #refresh() {
    this.#cache.invalidate();
    try {
      await Promise.all([this.#roots.refresh(), this.#tree.refresh()]);
      await this.#graph.refresh();
      this.#status.recover();
      if (!this.element.hidden && !this.#api.closed) await this.show();
      return true;
    } catch (error) {
      this.#status.fail(error);
      return false;
    }
  }

  async #afterWrite() {
    await this.#refresh();
    if (document.activeElement === document.body) this.#tree.focus();
  }

  /** @param {string} root */
  #open(root) {
    navigate({ root, id: '', path: '' });
  }

  /** @param {boolean} isShown */
  #showGraph(isShown) {
    localStorage.setItem(GRAPH_CHOICE, isShown ? 'shown' : 'hidden');
    this.#toggle.ariaPressed = `${isShown}`;
    this.#graph.setShown(isShown);
  }
}
