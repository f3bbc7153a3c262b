// The finalizer events that wait to be acknowledged.

import { HeapApi } from '../api.js';
import { Follower } from '../data/follower.js';
import { member, parse } from '../data/json.js';
import { shortened } from '../data/preview.js';
import { button, el, Status, table } from '../dom.js';
import { count, visible } from '../format.js';

/** @import { Stats } from '../api.js' */

const PAGE_EVENTS = 50;
const NOTE_CHARS = 2000;

export class EventList {
  #api;
  #summary = el('span', { class: 'muted subject' });
  #table = el('div', { class: 'table', tabindex: '0' });
  #status = new Status();
  #previous = button({ disabled: true }, () => this.#turn(this.#cursors.slice(0, -1)), 'Older');
  #next = button({ disabled: true }, () => this.#turn([...this.#cursors, this.#lastSeq]), 'Newer');
  element = el(
    'section',
    { class: 'panel listing', 'aria-label': 'Finalizer events' },
    el('header', {}, el('h2', {}, 'Finalizer events'), this.#summary, this.#previous, this.#next),
    el(
      'p',
      { class: 'muted' },
      'An object with a finalizer leaves an event when it is collected. Its note takes room in the heap until a cleaner acknowledges it.',
    ),
    this.#table,
    this.#status.element,
  );

  /** @type {string[]} the `after` of each page since the first */
  #cursors = [];
  #lastSeq = '';
  #drawnJson = '';
  #follower = new Follower(() => this.#load());

  /** @param {string} heap */
  constructor(heap) {
    this.#api = new HeapApi(heap);
  }

  /** @param {Stats} stats */
  notice(stats) {
    this.#summary.textContent = stats.pendingEvents ? `${count(stats.pendingEvents)} pending` : 'None is pending';
    this.#follower.notice(stats);
  }

  close() {
    this.#api.close();
    this.element.remove();
  }

  /** @param {string[]} cursors */
  #turn(cursors) {
    this.#cursors = cursors;
    return this.#load();
  }

  /** @returns {Promise<boolean>} whether the events could be read */
  async #load() {
    const cursors = this.#cursors;
    try {
      const answer = await this.#api.send('/finalized', {
        parameters: { after: cursors.at(-1), limit: PAGE_EVENTS + 1 },
      });
      const json = await answer.text();
      if (cursors === this.#cursors) this.#draw(json);
      this.#status.recover();
      return true;
    } catch (error) {
      this.#status.fail(error);
      return false;
    }
  }

  /** @param {string} json */
  #draw(json) {
    this.#previous.disabled = !this.#cursors.length;
    if (json === this.#drawnJson) return;
    this.#drawnJson = json;
    const listed = member(parse(json), 'events')?.children ?? [];
    const events = listed.slice(0, PAGE_EVENTS);
    this.#next.disabled = listed.length <= PAGE_EVENTS;
    this.#lastSeq = member(events.at(-1), 'seq')?.text ?? '';
    const rows = events.map((event) => {
      const note = member(event, 'note');
      const texts = [member(event, 'seq')?.text, member(event, 'id')?.text, note && json.slice(note.start, note.end)];
      return texts.map((text = '') => el('code', {}, visible(shortened(text, NOTE_CHARS))));
    });
    this.#table.hidden = !rows.length;
    this.#table.replaceChildren(table(['Seq', 'Object', 'Note'], rows));
  }
}
