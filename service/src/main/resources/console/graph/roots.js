// A heap's roots, by name or by what each retains.

import { button, el, Status } from '../dom.js';
import { bytes, count, counted, visible } from '../format.js';

/** @import { HeapApi, Retainer, Stats } from '../api.js' */

const PAGE_ROOTS = 100;

/** Measuring walks the whole heap, so it is done unasked only once, and only for a heap this small. */
const SMALL_HEAP_OBJECTS = 250_000;

export class RootList {
  #api;
  #open;
  #prefix = el('input', {
    type: 'search',
    placeholder: 'Names starting with…',
    'aria-label': 'Root name prefix',
    spellcheck: 'false',
  });
  #order = el(
    'select',
    { 'aria-label': 'Order of the roots' },
    new Option('By name', 'name'),
    new Option('Largest', 'size'),
  );
  #list = el('ul');
  #status = new Status();
  #more = button({ class: 'button quiet', hidden: true }, () => this.#load(this.#next ?? ''), 'More');

  /** @type {string[]} */
  #names = [];
  /** @type {string | null} */
  #next = null;
  /** @type {Retainer[] | undefined} */
  #retainers;
  /** @type {string | undefined} */
  #current;
  #rootCount = -1;
  #hasBegun = false;
  #latestRequest = 0;

  /**
   * @param {HeapApi} api
   * @param {(name: string, focus: boolean) => void} open
   */
  constructor(api, open) {
    this.#api = api;
    this.#open = open;
    this.#prefix.addEventListener('input', () => this.reload());
    this.#order.addEventListener('change', () => (this.#retainers ? this.#render() : this.#measure()));
    this.#list.addEventListener('keydown', (event) => this.#step(event));
    const measure = button(
      { title: 'Walk the heap to find what dropping each root would free' },
      () => this.#measure(),
      'Measure',
    );
    this.element = el(
      'section',
      { class: 'roots', 'aria-label': 'Roots' },
      el('header', {}, el('h2', {}, 'Roots'), measure),
      el('div', { class: 'filter' }, this.#prefix, this.#order),
      el('div', { class: 'scroller' }, this.#list, this.#more),
      this.#status.element,
    );
  }

  /** @param {Stats} stats */
  async notice({ roots, objects }) {
    // A list that has been paged through is not pulled from under its reader.
    if (roots === this.#rootCount || this.#names.length > PAGE_ROOTS) return;
    this.#rootCount = roots;
    await this.reload();
    const first = this.#names[0];
    if (this.#hasBegun || first === undefined) return;
    this.#hasBegun = true;
    this.mark(first);
    this.#open(first, false);
    if (objects <= SMALL_HEAP_OBJECTS) await this.#measure();
  }

  reload() {
    return this.#load('');
  }

  /** @param {string | undefined} name the root whose graph is shown */
  mark(name) {
    this.#current = name;
    this.#render();
  }

  /** @param {string} after */
  #load(after) {
    const request = ++this.#latestRequest;
    return this.#status.attempt(async () => {
      const page = await this.#api.roots({ prefix: this.#prefix.value, after, limit: `${PAGE_ROOTS}` });
      if (request !== this.#latestRequest) return;
      this.#names = [...(after ? this.#names : []), ...page.roots.map((root) => root.name)];
      this.#next = page.next;
      this.#status.recover();
      this.#render();
    });
  }

  #measure() {
    this.#status.say('Measuring…');
    return this.#status.attempt(async () => {
      this.#retainers = (await this.#api.retainers()).retainers;
      this.#status.say(`What each alone retains, at ${new Date().toLocaleTimeString('en-GB')}`);
      this.#render();
    });
  }

  #render() {
    const retainers = this.#retainers ?? [];
    const bySize = this.#order.value === 'size';
    const ofRoot = new Map(retainers.map((retainer) => [retainer.root, retainer]));
    const rows = bySize
      ? retainers
          .filter(({ root }) => (root ?? '').startsWith(this.#prefix.value))
          .map((retainer) => this.#row(retainer.root, retainer))
      : this.#names.map((name) => this.#row(name, ofRoot.get(name)));
    const focused = this.#list.querySelector('button:focus')?.getAttribute('value');
    const none = this.#prefix.value ? 'No root starts with that.' : 'No roots yet.';
    this.#list.replaceChildren(...(rows.length ? rows : [el('li', { class: 'muted none' }, none)]));
    this.#more.hidden = bySize || this.#next === null;

    // The list is one stop for the Tab key, and the arrow keys move within it.
    const buttons = [...this.#list.querySelectorAll('button')];
    const stop = buttons.find(({ value }) => value === (focused ?? this.#current)) ?? buttons[0];
    stop?.setAttribute('tabindex', '0');
    if (typeof focused === 'string') stop?.focus();
  }

  /**
   * @param {string | undefined} name none for a lease, or for the finalizer events that wait to be acknowledged
   * @param {Retainer | undefined} retainer
   */
  #row(name, retainer) {
    const events = retainer?.pendingEvents;
    const label = visible(name ?? (events === undefined ? `lease ${retainer?.lease}` : 'finalizer events'));
    const parts = [el('span', { class: 'name', title: label }, label)];
    if (retainer) {
      const bar = el('span', { class: 'bar' });
      bar.style.setProperty('--share', `${retainer.retainedBytes / (this.#retainers?.[0]?.retainedBytes || 1)}`);
      const note = events === undefined ? counted(retainer.retainedObjects, 'object') : `${count(events)} pending`;
      parts.push(
        el('span', { class: 'size' }, bytes(retainer.retainedBytes)),
        bar,
        el('span', { class: 'note' }, note),
      );
    }
    if (name === undefined) return el('li', {}, el('div', { class: 'holder' }, ...parts));
    const pick = () => {
      this.mark(name);
      this.#open(name, true);
    };
    return el(
      'li',
      {},
      button(
        { class: 'holder', value: name, tabindex: '-1', 'aria-current': name === this.#current && 'true' },
        pick,
        ...parts,
      ),
    );
  }

  /** @param {KeyboardEvent} event */
  #step(event) {
    const buttons = [...this.#list.querySelectorAll('button')];
    const at = buttons.findIndex((row) => row === event.target);
    const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: buttons.length - 1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    buttons[to]?.focus();
  }
}
