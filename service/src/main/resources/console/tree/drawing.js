// Turns rows into the items of an ARIA tree. The items are siblings, and state their level and position.

import { isContainer, targetOf } from '../data/entries.js';
import { keyText, preview, sizeText, valueElement } from '../data/preview.js';
import { el } from '../dom.js';
import { counted } from '../format.js';

/**
 * @import { Mark } from './marks.js'
 * @import { Row } from './model.js'
 * @typedef {{key: string, row: Row, turn?: 'previous' | 'next'}} Line a row, or the link to another page of its entries
 */

const LINE_TEXT_CHARS = 300;

/**
 * Adds to the rows a line before and after each page that is not the first or the last.
 * @param {Row[]} rows
 * @returns {Line[]}
 */
export function linesOf(rows) {
  /** @type {Line[]} */
  const lines = [];
  /** @type {Row[]} the rows whose last line is still to come, the innermost last */
  const unfinished = [];
  const finish = (/** @type {number} */ level) => {
    for (let row = unfinished.at(-1); row && row.level >= level; row = unfinished.at(-1)) {
      lines.push({ key: `next ${row.pointer}`, row, turn: 'next' });
      unfinished.pop();
    }
  };
  for (const row of rows) {
    finish(row.level);
    lines.push({ key: row.pointer, row });
    if (row.isOpen && hidden(row, 'previous')) lines.push({ key: `previous ${row.pointer}`, row, turn: 'previous' });
    if (row.isOpen && hidden(row, 'next')) unfinished.push(row);
  }
  finish(0);
  return lines;
}

/**
 * How many entries lie before or after the page that is shown.
 * @param {Row} row
 * @param {'previous' | 'next'} turn
 */
function hidden({ page }, turn) {
  if (!page) return 0;
  return turn === 'previous' ? page.offset : Math.max(0, page.total - page.offset - page.entries.length);
}

/** @param {Row} row */
export const canOpen = ({ page }) => isContainer(page) && Boolean(page?.total);

/** @param {Row} row */
function contents(row) {
  const { entry, page, first, isOpen } = row;
  if (targetOf(entry) === undefined) return [valueElement(entry, LINE_TEXT_CHARS)];
  if (!page) return ['…'];
  if (isContainer(page) && !page.total) return preview(page);
  const size = el('span', { class: 'size' }, sizeText(page));
  return isOpen ? [size] : [size, ' ', ...preview(page, first)];
}

/**
 * @param {Line} line
 * @param {{title: string, marks: Mark[], isSelected: boolean}} look `title` stands for the key of the top row
 */
export function drawLine({ key, row, turn }, { title, marks, isSelected }) {
  const level = row.level + (turn ? 1 : 0);
  const item = el('div', {
    role: 'treeitem',
    class: turn ? 'line turn' : 'line',
    'data-key': key,
    'aria-level': `${level}`,
    'aria-selected': `${isSelected}`,
    tabindex: isSelected ? '0' : '-1',
  });
  item.style.setProperty('--level', `${level}`);
  if (turn) {
    const side = turn === 'next' ? 'more' : 'earlier';
    item.append(counted(hidden(row, turn), `${side} entry`, `${side} entries`));
    return item;
  }
  if (canOpen(row)) item.ariaExpanded = `${row.isOpen}`;
  if (row.index !== undefined) {
    item.ariaPosInSet = `${row.index + 1}`;
    item.ariaSetSize = `${row.parent?.page?.total ?? 1}`;
  }
  const name = row.parent ? row.entry.key : title;
  item.append(
    el('bdi', { class: row.parent?.page?.kind === 'array' ? 'name index' : 'name' }, keyText(name)),
    ' ',
    ...marks.flatMap(({ kind }) => [el('span', { class: `mark ${kind}` }, kind), ' ']),
    el('span', { class: 'contents' }, ...contents(row)),
  );
  return item;
}
