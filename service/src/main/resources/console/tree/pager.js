// The controls that page through one map or array.

import { keyText } from '../data/preview.js';
import { PAGE_ENTRIES } from '../data/reads.js';
import { button, el } from '../dom.js';
import { count } from '../format.js';

/**
 * @import { Page } from '../data/entries.js'
 * @import { Row } from './model.js'
 * @typedef {'first' | 'previous' | 'next' | 'last'} Turn
 */

/**
 * @param {Page} page
 * @param {Turn} turn
 */
export function offsetAfter({ offset, total, entries }, turn) {
  const end = offset + entries.length;
  const wanted = { first: 0, previous: offset - PAGE_ENTRIES, next: end, last: total - PAGE_ENTRIES }[turn];
  return wanted < total ? Math.max(0, wanted) : offset;
}

export class Pager {
  #name = el('bdi', { class: 'name' });
  #range = el('span', { class: 'range', role: 'status' });
  #offset = el('input', {
    inputmode: 'numeric',
    pattern: '[\\d, ]*\\d[\\d, ]*',
    required: true,
    placeholder: 'Go to offset',
    'aria-label': 'Offset',
    title: 'A whole number, counted from 0',
  });
  /** @type {Row | undefined} */
  #row;

  /** @param {(row: Row, offset: number) => unknown} go */
  constructor(go) {
    /** @type {(turn: Turn, label: string, sign: string) => HTMLElement} */
    const tool = (turn, label, sign) =>
      button(
        { class: 'button quiet', 'aria-label': label, title: label },
        () => this.#row?.page && go(this.#row, offsetAfter(this.#row.page, turn)),
        sign,
      );
    const tools = el(
      'span',
      {},
      tool('first', 'First page', '«'),
      tool('previous', 'Previous page', '‹'),
      tool('next', 'Next page', '›'),
      tool('last', 'Last page', '»'),
    );
    this.element = el(
      'form',
      { class: 'pager', 'aria-label': 'Pages of entries', hidden: true },
      this.#name,
      this.#range,
      tools,
      this.#offset,
    );
    this.element.addEventListener('submit', (event) => {
      event.preventDefault();
      const offset = Number(this.#offset.value.replace(/\D/g, ''));
      if (this.#row?.page) go(this.#row, Math.min(offset, this.#row.page.total - 1));
    });
  }

  /** @param {Row | undefined} row an open one whose entries do not fit a page */
  show(row) {
    this.#row = row;
    this.element.hidden = !row;
    if (!row?.page) return;
    const { offset, entries, total } = row.page;
    const range = `${count(offset)}–${count(offset + entries.length - 1)} of ${count(total)}`;
    this.#name.textContent = row.parent ? keyText(row.entry.key) : '';
    if (this.#range.textContent !== range) this.#range.textContent = range;
  }
}
