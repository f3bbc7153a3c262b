// A heap's roots, by name or by what each retains, with their leases.

import { button, el, moveFocusByArrows, patchChildren, Status } from '../dom.js';
import { bytes, count, counted, timeLeft, visible } from '../format.js';

/** @import { HeapApi, Retainer, Root, Stats } from '../api.js' */

const PAGE_ROOTS = 100;

/** The most that the server lists at once. The prefix finds the roots beyond them. */
const MAX_ROOTS = 10_000;

/** Measuring walks the whole heap, so it is done unasked only once, and only for a heap this small. */
const SMALL_HEAP_BYTES = 32 << 20;

export class RootList {
  #api;
  #prefix = el('input', {
    type: 'search',
    placeholder: 'Prefix',
    'aria-label': 'Root name prefix',
    spellcheck: 'false',
    autocapitalize: 'off',
  });
  #order = el(
    'select',
    { 'aria-label': 'Order of the roots' },
    new Option('By name', 'name'),
    new Option('Largest', 'size'),
  );
  #list = el('div');
  #status = new Status();
  #more = button(
    { class: 'button quiet', hidden: true },
    () => this.#status.attempt(() => this.#load(this.#limit + PAGE_ROOTS)),
    'More',
  );

  /** @type {Root[] | undefined} */
  #roots;
  #limit = PAGE_ROOTS;
  /** @type {Retainer[] | undefined} */
  #retainers;
  #current = '';
  #hasMeasured = false;
  #latestRequest = 0;

  /**
   * @param {HeapApi} api
   * @param {(name: string) => void} open
   * @param {HTMLElement[]} tools
   */
  constructor(api, open, tools) {
    this.#api = api;
    this.#prefix.addEventListener('input', () => this.#status.attempt(() => this.#load(PAGE_ROOTS)));
    this.#order.addEventListener('change', () => (this.#retainers ? this.#draw() : this.#measure()));
    this.#list.addEventListener('click', ({ target }) => target instanceof HTMLButtonElement && open(target.value));
    this.#list.addEventListener('focusin', () => this.#draw());
    moveFocusByArrows(this.#list, 'button');
    const measure = button(
      { title: 'Walk the heap to find what dropping each root would free' },
      () => this.#measure(),
      'Measure',
    );
    this.element = el(
      'section',
      { class: 'roots', 'aria-label': 'Roots' },
      el('header', {}, el('h2', {}, 'Roots'), measure, ...tools),
      el('div', { class: 'filter' }, this.#prefix, this.#order),
      el('div', { class: 'scroller' }, this.#list, this.#more),
      this.#status.element,
    );
  }

  get isLoaded() {
    return this.#roots !== undefined;
  }

  get roots() {
    return this.#roots ?? [];
  }

  /** @param {Stats} stats */
  notice({ roots, usedBytes }) {
    if (this.roots.some((root) => root.expiresAt)) this.#draw();
    if (this.#hasMeasured || !roots || usedBytes > SMALL_HEAP_BYTES) return;
    this.#measure();
  }

  refresh() {
    return this.#load(this.#limit);
  }

  /** @param {string} name the root that is shown */
  mark(name) {
    if (name === this.#current) return;
    this.#current = name;
    this.#draw();
  }

  /** @param {number} limit */
  async #load(limit) {
    const request = ++this.#latestRequest;
    this.#limit = limit;
    const { roots, next } = await this.#api.roots({ prefix: this.#prefix.value, limit });
    if (request !== this.#latestRequest) return;
    this.#roots = roots;
    this.#more.hidden = next === null || limit >= MAX_ROOTS;
    this.#status.recover();
    this.#draw();
  }

  #measure() {
    this.#hasMeasured = true;
    this.#status.say('Measuring…');
    return this.#status.attempt(async () => {
      this.#retainers = (await this.#api.retainers()).retainers;
      this.#status.say(`What each alone retains, at ${new Date().toLocaleTimeString('en-GB')}`);
      this.#draw();
    });
  }

  #draw() {
    if (!this.#roots) return;
    const retainers = this.#retainers ?? [];
    const bySize = this.#order.value === 'size';
    const retainerOf = new Map(retainers.map((retainer) => [retainer.root, retainer]));
    const rootOf = new Map(this.#roots.map((root) => [root.name, root]));
    const rows = bySize
      ? retainers
          .filter(({ root }) => (root ?? '').startsWith(this.#prefix.value))
          .map((retainer) => this.#row(retainer.root, rootOf.get(retainer.root ?? ''), retainer))
      : this.#roots.map((root) => this.#row(root.name, root, retainerOf.get(root.name)));

    const focused = this.#list.querySelector('button:focus')?.getAttribute('value');
    const buttons = rows.filter((row) => row instanceof HTMLButtonElement);
    (buttons.find(({ value }) => value === (focused ?? this.#current)) ?? buttons[0])?.setAttribute('tabindex', '0');
    const none = this.#prefix.value ? 'No root starts with that.' : 'No roots yet.';
    patchChildren(this.#list, rows.length ? rows : [el('p', { class: 'muted none' }, none)]);
    this.element.classList.toggle('by-size', bySize);
  }

  /**
   * @param {string | undefined} name none for a lease, or for the finalizer events that wait to be acknowledged
   * @param {Root | undefined} root
   * @param {Retainer | undefined} retainer
   */
  #row(name, root, retainer) {
    const events = retainer?.pendingEvents;
    const label = visible(name ?? (events === undefined ? `lease ${retainer?.lease}` : 'finalizer events'));
    const parts = [el('bdi', { class: 'name' }, label)];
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
    if (root?.expiresAt)
      parts.push(
        el('span', { class: 'lease' }, el('code', {}, root.lease ?? ''), ' ', el('span', {}, timeLeft(root.expiresAt))),
      );
    if (root?.evictable) parts.push(el('span', { class: 'lease' }, 'evictable'));
    if (name === undefined) return el('div', { class: 'holder', 'data-key': label }, ...parts);
    const isCurrent = name === this.#current;
    return el(
      'button',
      {
        type: 'button',
        class: 'holder',
        'data-key': `root ${name}`,
        value: name,
        title: label,
        tabindex: '-1',
        'aria-current': isCurrent && 'true',
      },
      ...parts,
    );
  }
}
