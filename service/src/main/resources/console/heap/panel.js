// One heap at work: its figures, charts and pages, and the button that collects it.

import { HeapApi } from '../api.js';
import { button, el, Status } from '../dom.js';
import { bytes, count, counted, duration } from '../format.js';
import { poll } from '../timing.js';
import { MemoryChart, PauseChart } from './charts.js';
import { PageMap } from './page-map.js';

/** @import { Activity, Heap, Stats } from '../api.js' */

const REST_MILLIS = 400;

/**
 * @param {Stats} stats
 * @param {Activity} activity
 * @returns {[label: string, value: string, note: string][]}
 */
function figuresOf({ pauses, collections, ...stats }, { pageBytes, unusedBytes }) {
  return [
    ['Used', bytes(stats.usedBytes), `of ${bytes(stats.maxBytes)}`],
    [
      'Objects',
      count(stats.objects),
      counted(stats.roots, 'root') + (stats.leases ? `, ${counted(stats.leases, 'lease')}` : ''),
    ],
    [
      'Fragmentation',
      pageBytes ? `${Math.round((100 * unusedBytes) / pageBytes)}%` : '–',
      `${bytes(unusedBytes)} free in pages`,
    ],
    ['Reclaimed', bytes(stats.reclaimedBytes), `${count(collections.minor)} minor, ${count(collections.full)} full`],
    [
      'Pause, p99',
      pauses.count ? duration(pauses.p99Seconds) : '–',
      pauses.count ? `longest ${duration(pauses.maxSeconds)}` : 'none yet',
    ],
  ];
}

export class HeapPanel {
  #heap;
  #api;
  #sampled;
  #figures = el('dl', { class: 'figures' });
  #memory = new MemoryChart();
  #pauses = new PauseChart();
  #pages = new PageMap();
  #status = new Status();
  #stale = false;

  /**
   * @param {Heap} heap
   * @param {(stats: Stats) => void} sampled
   */
  constructor(heap, sampled) {
    this.#heap = heap;
    this.#sampled = sampled;
    this.#api = new HeapApi(heap.name);
    const collect = button(
      {
        disabled: !heap.mayAdminister,
        title: heap.mayAdminister ? 'Run a full cycle' : 'Collecting needs admin access',
      },
      () => this.#status.attempt(() => this.#collect()),
      'Collect now',
    );
    this.element = el(
      'section',
      { class: 'panel heap', 'aria-label': `Heap ${heap.name}` },
      el(
        'header',
        {},
        el('h2', {}, heap.name),
        el('span', { class: 'badge', title: 'Collector' }, heap.collector),
        collect,
      ),
      this.#figures,
      el('div', { class: 'plots' }, this.#memory.element, this.#pauses.element, this.#pages.element),
      this.#status.element,
    );
    poll(
      REST_MILLIS,
      () => this.#api.closed,
      () => this.#sample(),
    );
  }

  /** @param {Heap} heap */
  shows(heap) {
    return JSON.stringify(heap) === JSON.stringify(this.#heap);
  }

  peaks() {
    return { bytes: this.#memory.peak(), seconds: this.#pauses.peak() };
  }

  /** @param {{bytes: number, seconds: number}} peaks what the scales must have room for */
  paint(peaks) {
    this.#memory.paint(peaks.bytes);
    this.#pauses.paint(peaks.seconds);
    this.#pages.paint();
  }

  close() {
    this.#api.close();
    [this.#memory, this.#pauses, this.#pages].forEach((plot) => plot.close());
  }

  async #sample() {
    try {
      // Memory is sampled in every view, so that the chart has its last minute when it comes into sight.
      const isShown = !this.element.closest('[hidden]');
      const [stats, activity] = await Promise.all([this.#api.stats(), isShown && this.#api.activity()]);
      if (this.#api.closed) return;
      this.#memory.add(stats);
      if (activity) this.#draw(stats, activity);
      if (this.#stale) this.#status.say();
      this.#stale = false;
      this.#sampled(stats);
    } catch (error) {
      this.#stale = true;
      this.#status.fail(error);
    }
    this.element.classList.toggle('stale', this.#stale);
  }

  /**
   * @param {Stats} stats
   * @param {Activity} activity
   */
  #draw(stats, activity) {
    this.#figures.replaceChildren(
      ...figuresOf(stats, activity).map(([label, value, note]) =>
        el('div', {}, el('dt', {}, label), el('dd', {}, value), el('dd', { class: 'note' }, note)),
      ),
    );
    this.#pauses.set(activity.waits);
    this.#pages.set(activity);
  }

  async #collect() {
    this.#status.say('Collecting…');
    const cycle = await this.#api.collect();
    this.#status.say(
      `Reclaimed ${counted(cycle.reclaimedObjects, 'object')} (${bytes(cycle.reclaimedBytes)}) in ${duration(cycle.durationSeconds)},`,
      ` paused for ${duration(cycle.pauseSeconds)}.`,
    );
  }
}
