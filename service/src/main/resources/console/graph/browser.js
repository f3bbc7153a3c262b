// The graph around the tree's selection, and the ways to move through it by pointer and keyboard.

import { targetOf } from '../data/entries.js';
import { el } from '../dom.js';
import { coalescing } from '../timing.js';
import { ancestorsOf } from '../tree/model.js';
import { draw, ROOT } from './drawing.js';
import { Inspector } from './inspector.js';
import { HEAD, SIZES } from './layout.js';
import { GraphView } from './view.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { PageCache } from '../data/cache.js'
 * @import { Selection } from '../tree/view.js'
 * @import { Spot } from './layout.js'
 * @import { Step } from './view.js'
 */

/** A longer path is drawn from this many objects before its end. */
const MAX_PATH_OBJECTS = 12;

/** @type {Record<string, string>} */
const KEYS = {
  ArrowUp: 'up',
  ArrowDown: 'down',
  ArrowRight: 'follow',
  ArrowLeft: 'back',
  Delete: 'close',
  Backspace: 'close',
  PageUp: 'previous',
  PageDown: 'next',
  Home: 'first',
  End: 'last',
  w: 'why',
};

/**
 * @param {EventTarget | null} target
 * @returns {(Spot & {action: string}) | undefined}
 */
function spotOf(target) {
  const control = target instanceof Element ? target.closest('button') : null;
  const id = control?.closest('.card')?.getAttribute('data-id');
  return control && id
    ? { id, row: Number(control.dataset.row ?? HEAD), action: control.dataset.action ?? 'open' }
    : undefined;
}

/**
 * The objects from the start of the tree to the selection.
 * @param {Selection} selection
 * @returns {Step[]}
 */
function pathTo({ start, row }) {
  const id = targetOf(row.entry);
  const path = id === undefined ? [] : [{ id, index: 0 }];
  for (const { parent, index } of [row, ...ancestorsOf(row)]) {
    // The path starts below an entry that was found by its key, since no card can be turned to it.
    if (path.length === MAX_PATH_OBJECTS || (index === undefined && path.length)) break;
    if (parent) path.unshift({ id: parent.entry.text, index: index ?? 0 });
    else if (start.root) path.unshift({ id: ROOT + start.root, index: 0 });
  }
  return path;
}

export class GraphBrowser {
  #cache;
  #canvas = el('div', { class: 'canvas' });
  #inspector;

  /** @type {GraphView | undefined} */
  #view;
  /** @type {Spot} */
  #spot = { id: '', row: HEAD };
  /** @type {Set<string>} */
  #alive = new Set();
  /** @type {Step[]} */
  #path = [];
  #begin = coalescing(() => this.#inspector.status.attempt(() => this.#drawPath()));

  /** Actions wait their turn, so that keys pressed ahead of the server apply where the user meant them to. */
  #queue = Promise.resolve();

  /**
   * @param {HeapApi} api
   * @param {PageCache} cache
   */
  constructor(api, cache) {
    this.#cache = cache;
    this.#inspector = new Inspector(api, () => this.#act('why'));
    this.element = el('section', { class: 'graph', 'aria-label': 'Graph' }, this.#canvas, this.#inspector.element);
    this.#canvas.addEventListener('click', (event) => {
      const spot = spotOf(event.target);
      if (spot) this.#act(spot.action, spot);
    });
    this.#canvas.addEventListener('keydown', (event) => {
      const action = KEYS[event.key];
      if (!action || event.altKey || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      this.#act(action);
    });
  }

  /** @param {Selection | undefined} selection */
  follow(selection) {
    const path = selection ? pathTo(selection) : [];
    if (JSON.stringify(path) === JSON.stringify(this.#path)) return;
    this.#path = path;
    this.#begin();
  }

  /** @param {boolean} isShown a graph that is hidden reads nothing */
  setShown(isShown) {
    this.element.hidden = !isShown;
    this.#begin();
  }

  refresh() {
    return this.#act('reload');
  }

  async #drawPath() {
    const path = this.element.hidden ? [] : this.#path;
    const [first, last] = [path[0], path.at(-1)];
    const view = first && new GraphView(this.#cache, first.id);
    await view?.begin(path);
    this.#view = view;
    this.#alive.clear();
    this.#inspector.status.say();
    this.#inspector.element.hidden = !view;
    if (!view || !last) return this.#canvas.replaceChildren();
    this.#spot = { id: last.id, row: HEAD };
    this.#render(view, this.#canvas.contains(document.activeElement));
    // The selected object and the column after it go in the middle.
    const { x = 0, y = 0 } = view.layout.boxes.get(last.id) ?? {};
    const margin = Math.max(SIZES.row / 2, (this.#canvas.clientWidth - 2.4 * SIZES.width) / 2);
    this.#canvas.scrollTo(x - margin, y - 2 * SIZES.head);
    // The heap may have changed while the path was being read.
    await this.refresh();
  }

  /**
   * @param {string} action
   * @param {Spot} [at] where, if not at the selection
   */
  #act(action, at) {
    const view = this.#view;
    this.#queue = this.#queue.then(() =>
      this.#inspector.status.attempt(async () => {
        if (!view || view !== this.#view) return;
        const before = this.#spot.id;
        const spot = await this.#perform(view, action, at ?? this.#spot);
        if (view !== this.#view) return;
        this.#spot = spot;
        if (!['why', 'reload'].includes(action) && (spot.id !== before || !['up', 'down', 'open'].includes(action))) {
          this.#alive.clear();
          this.#inspector.status.say();
        }
        this.#render(view, at !== undefined || this.#canvas.contains(document.activeElement));
      }),
    );
    return this.#queue;
  }

  /**
   * @param {GraphView} view
   * @param {string} action
   * @param {Spot} spot
   * @returns {Promise<Spot>} what is selected afterwards
   */
  async #perform(view, action, spot) {
    const { id, row } = spot;
    const box = view.layout.boxes.get(id);
    const target = targetOf(box?.page.entries[row]);
    switch (action) {
      case 'up':
      case 'down':
        return { id, row: row + (action === 'up' ? -1 : 1) };
      case 'open':
      case 'follow':
        if (target === undefined) return spot;
        if (!view.layout.boxes.has(target)) await view.open(target);
        return { id: target, row: HEAD };
      case 'back':
        return box?.parent ?? spot;
      case 'close':
        if (box?.parent) view.close(id);
        return box?.parent ?? spot;
      case 'why':
        if (box && box.page.kind !== 'gone' && !id.startsWith(ROOT)) {
          const path = await this.#inspector.explain(id);
          this.#alive = path ? view.follow(path.root, path.steps) : new Set();
        }
        return spot;
      case 'reload':
        await view.reload();
        return spot;
      default:
        await view.turn(id, action);
        return spot;
    }
  }

  /**
   * @param {GraphView} view
   * @param {boolean} focus
   */
  #render(view, focus) {
    const box = view.layout.boxes.get(this.#spot.id) ?? view.layout.boxes.get(view.start);
    if (!box) return;
    const row = Math.max(HEAD, Math.min(this.#spot.row, box.page.entries.length - 1));
    this.#spot = { id: box.id, row };
    this.#inspector.show(box, row);
    const sheet = draw(view.layout, this.#alive);
    sheet.querySelector(`[data-id="${CSS.escape(box.id)}"]`)?.classList.add('selected');
    // The graph is one stop for the Tab key.
    sheet.querySelector(`.selected [data-row="${row}"]`)?.setAttribute('tabindex', '0');
    if (!sheet.isEqualNode(this.#canvas.firstChild)) this.#canvas.replaceChildren(sheet);
    const card = this.#canvas.querySelector('.selected');
    const control = card?.querySelector('[tabindex="0"]');
    if (!(control instanceof HTMLElement) || control === document.activeElement) return;
    if (!focus) return;
    card?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    control.focus();
  }
}
