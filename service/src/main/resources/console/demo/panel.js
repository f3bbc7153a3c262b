// Offers the demo, and stops and removes it.

import { button, el, field, Status } from '../dom.js';
import { create, drop, feed, HEAP_MEGABYTES, isDemoHeap, newNames, RUN_SECONDS } from './run.js';

/**
 * @import { Overview } from '../api.js'
 * @typedef {{watch: (names: string[]) => Promise<void>, forget: (names: string[]) => void}} Console
 */

const RIVAL = 'stop-the-world';

export class DemoPanel {
  #console;
  #status = new Status();
  #first = el('select');
  #second = el('select');
  #progress = el('span', { class: 'progress' });
  #start = button({ class: 'button primary' }, () => this.#status.attempt(() => this.#begin()), 'Start the demo');
  #toggle = button({}, () => (this.#feeding ? this.#stop() : this.#run()));
  #controls = el(
    'div',
    { class: 'cluster' },
    field('Collector', this.#first),
    field('Compare with', this.#second),
    this.#start,
  );
  #denied = el(
    'p',
    { class: 'muted' },
    'The demo makes heaps of its own, so it needs a token with admin access to every heap.',
  );
  #offer = el(
    'div',
    { class: 'offer' },
    el(
      'div',
      {},
      el('h2', {}, 'Watch a collector work'),
      el(
        'p',
        { class: 'muted' },
        `The demo makes garbage for ${RUN_SECONDS / 60} minutes, in a new ${HEAP_MEGABYTES} MiB heap for each collector. Your own heaps are left alone.`,
      ),
    ),
    this.#controls,
    this.#denied,
  );
  #bar = el(
    'div',
    { class: 'cluster running' },
    el('strong', {}, 'Demo'),
    this.#progress,
    this.#toggle,
    button({}, () => this.#status.attempt(() => this.#remove()), 'Remove demo'),
  );
  element = el(
    'section',
    { class: 'panel demo', 'aria-label': 'Demo', hidden: true },
    this.#offer,
    this.#bar,
    this.#status.element,
  );
  opener = button({ class: 'button quiet', hidden: true }, () => this.#ask(), 'Demo');

  /** @type {string[]} the demo's heaps, those of an earlier visit included */
  #heaps = [];
  /** @type {Set<string>} */
  #changing = new Set();
  /** @type {Promise<void> | undefined} */
  #feeding;
  #stopping = false;
  #allowed = false;
  #suggested = false;
  /** @type {boolean | undefined} whether the user has opened or closed the offer */
  #wanted;
  #latestOverview = 0;

  /** @param {Console} console */
  constructor(console) {
    this.#console = console;
  }

  /** @param {string} heap one that is being made or dropped is not to be shown */
  isChanging(heap) {
    return this.#changing.has(heap);
  }

  /** @param {boolean} storeIsEmpty */
  suggest(storeIsEmpty) {
    if (this.#changing.size) return;
    this.#suggested = storeIsEmpty;
    this.#render();
  }

  /** @param {Overview} overview */
  async show({ heaps, collectors, mayCreateHeaps }) {
    const overview = ++this.#latestOverview;
    this.#allowed = mayCreateHeaps;
    this.#suggested &&= heaps.length > 0;
    if (!this.#first.length && collectors.length) {
      this.#first.append(...collectors.map((name) => new Option(name)));
      this.#second.append(
        new Option('nothing', ''),
        ...collectors.map((name) => new Option(name, name, false, name === RIVAL)),
      );
    }
    const names = mayCreateHeaps ? heaps.map((heap) => heap.name) : [];
    if (this.#changing.size) return;
    const ours = await Promise.all(
      names.map((name) => this.#heaps.includes(name) || isDemoHeap(name).catch(() => false)),
    );
    if (overview !== this.#latestOverview || this.#changing.size) return;
    this.#heaps = names.filter((_, index) => ours[index]);
    this.#render();
  }

  #ask() {
    this.#wanted = Boolean(this.element.hidden);
    this.#render();
    if (this.#wanted) this.#first.focus();
  }

  #render() {
    const exists = this.#heaps.length > 0;
    this.element.hidden = !exists && !(this.#wanted ?? this.#suggested);
    this.element.classList.toggle('live', Boolean(this.#feeding));
    this.opener.hidden = !this.#allowed || exists;
    this.opener.ariaExpanded = `${!this.element.hidden}`;
    this.#offer.hidden = exists;
    this.#bar.hidden = !exists;
    this.#controls.hidden = !this.#allowed;
    this.#denied.hidden = this.#allowed;
    this.#toggle.textContent = this.#feeding ? 'Stop' : 'Run again';
    if (!this.#feeding) this.#progress.textContent = `Stopped. It has kept ${this.#heaps.join(' and ')}.`;
  }

  async #begin() {
    const collectors = [this.#first.value, this.#second.value].filter(Boolean);
    const names = newNames(collectors.length);
    this.#status.say('Making the heaps…');
    await this.#change(names, async () => {
      try {
        for (const [index, name] of names.entries()) await create(name, collectors[index] ?? '');
      } catch (error) {
        // All of them, since a heap may exist although the answer to its making was lost.
        await Promise.allSettled(names.map(drop));
        throw error;
      }
    });
    this.#heaps = names;
    this.#wanted = undefined;
    await this.#run();
    this.#toggle.focus();
  }

  async #run() {
    const names = this.#heaps.slice(0, 2);
    const doing = names.length > 1 ? 'Both heaps get the same writes.' : 'Making garbage.';
    this.#status.say();
    this.#stopping = false;
    const feeding = feed(names, (seconds) => {
      this.#progress.textContent = `${doing} ${Math.floor(seconds / 60)}:${`${seconds % 60}`.padStart(2, '0')} left`;
      return !this.#stopping;
    });
    this.#feeding = this.#status
      .attempt(() => feeding)
      .then(() => {
        this.#feeding = undefined;
        this.#render();
      });
    this.#render();
    await this.#console.watch(names);
  }

  async #stop() {
    this.#stopping = true;
    await this.#feeding;
  }

  async #remove() {
    await this.#stop();
    const names = this.#heaps;
    await this.#change(names, async () => {
      this.#console.forget(names);
      for (const name of names) await drop(name);
    });
    this.#heaps = [];
    this.#status.say();
    await this.#console.watch([]);
    this.#render();
    this.opener.focus();
  }

  /**
   * @param {string[]} names
   * @param {() => Promise<void>} work
   */
  async #change(names, work) {
    this.#changing = new Set(names);
    try {
      await work();
    } finally {
      this.#changing.clear();
    }
  }
}
