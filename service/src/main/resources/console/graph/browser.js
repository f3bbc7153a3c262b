// Moves through the drawn graph by pointer and keyboard.

import { el } from '../dom.js';
import { draw, ROOT } from './drawing.js';
import { Inspector } from './inspector.js';
import { HEAD, targetOf } from './layout.js';
import { GraphView } from './view.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Spot } from './layout.js'
 */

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

export class GraphBrowser {
  #api;
  #canvas = el('div', { class: 'canvas' });
  #inspector;

  /** @type {GraphView | undefined} */
  #view;
  /** @type {Spot} */
  #spot = { id: '', row: HEAD };
  /** @type {Set<string>} */
  #alive = new Set();
  #latestRequest = 0;

  /** Actions wait their turn, so that keys pressed ahead of the server apply where the user meant them to. */
  #queue = Promise.resolve();

  /** @param {HeapApi} api */
  constructor(api) {
    this.#api = api;
    this.#inspector = new Inspector(api, () => this.#act('why'));
    this.elements = [this.#canvas, this.#inspector.element];
    const example = `curl -X PUT ${location.origin}/v1/heaps/${api.name}/roots/hello -d '{"to":["world"]}'`;
    this.#canvas.append(
      el(
        'div',
        { class: 'blank' },
        el('p', {}, 'An object lives while a root reaches it. Store one, and it is drawn here.'),
        el('code', {}, example),
      ),
    );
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

  /**
   * @param {string} name
   * @param {boolean} focus
   */
  openRoot(name, focus) {
    return this.#begin(ROOT + name, focus);
  }

  /** @param {string} id */
  openObject(id) {
    return this.#begin(id, true);
  }

  reload() {
    return this.#act('reload');
  }

  /**
   * @param {string} start
   * @param {boolean} focus
   */
  #begin(start, focus) {
    const request = ++this.#latestRequest;
    return this.#inspector.status.attempt(async () => {
      const view = new GraphView(this.#api, start);
      await view.begin();
      if (request !== this.#latestRequest) return;
      this.#view = view;
      this.#spot = {
        id: targetOf(start.startsWith(ROOT) ? view.layout.boxes.get(start)?.preview.entries[0] : undefined) ?? start,
        row: HEAD,
      };
      this.#alive.clear();
      this.#inspector.status.say();
      this.#render(view, focus);
      this.#canvas.scrollTo(0, 0);
    });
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
        if (action !== 'why' && (spot.id !== before || !['up', 'down', 'open'].includes(action))) {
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
    const target = targetOf(box?.preview.entries[row]);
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
        if (box && box.preview.kind !== 'gone' && !id.startsWith(ROOT)) {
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
    const row = Math.max(HEAD, Math.min(this.#spot.row, box.preview.entries.length - 1));
    this.#spot = { id: box.id, row };
    this.#canvas.replaceChildren(draw(view.layout, this.#alive));
    this.#inspector.show(box, row);
    const card = this.#canvas.querySelector(`[data-id="${CSS.escape(box.id)}"]`);
    const control = card?.querySelector(`[data-row="${row}"]`);
    card?.classList.add('selected');
    if (!(control instanceof HTMLElement)) return;
    // The graph is one stop for the Tab key.
    control.tabIndex = 0;
    if (!focus) return;
    card?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    control.focus();
  }
}
