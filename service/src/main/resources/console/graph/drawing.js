// Turns a layout into cards and arrows. What a button is for is in its data attributes; the browser acts on it.

import { isPaged, targetOf } from '../data/entries.js';
import { keyText, sizeText, valueText } from '../data/preview.js';
import { el, svg } from '../dom.js';
import { count, visible } from '../format.js';
import { HEAD, SIZES } from './layout.js';

/**
 * @import { Entry } from '../data/entries.js'
 * @import { Box, Layout, Spot } from './layout.js'
 */

/** What the ids of the cards that stand for roots start with. No object's id does. */
export const ROOT = 'root:';

const CARD_TEXT_CHARS = 100;

const ARROWS = ['strong', 'weak', 'cycle', 'alive'];

/** @param {Spot} spot */
export const keyOf = ({ id, row }) => `${row} ${id}`;

/** The ids of one heap differ at their ends. */
const shortId = (/** @type {string} */ id) => (id.length > 10 ? `…${id.slice(-7)}` : id);

/**
 * @param {string} action
 * @param {string} label
 * @param {string} sign
 */
const tool = (action, label, sign, disabled = false) =>
  el(
    'button',
    {
      type: 'button',
      class: 'tool',
      tabindex: '-1',
      'data-action': action,
      'aria-label': label,
      title: label,
      disabled,
    },
    sign,
  );

/**
 * @param {Box} box
 * @param {Layout} layout
 */
function head({ id, page, parent }, layout) {
  const { kind } = page;
  const key = parent && layout.boxes.get(parent.id)?.page.entries[parent.row]?.key;
  const name = kind === 'root' ? visible(id.slice(ROOT.length)) : key ? keyText(key) : shortId(id);
  const size = sizeText(page);
  const parts = [
    el('span', { class: 'kind' }, kind),
    ' ',
    el('span', { class: 'name' }, name),
    ' ',
    el('span', { class: 'note' }, size),
  ];
  const title = el('button', { type: 'button', class: 'title', tabindex: '-1', 'data-row': `${HEAD}` }, ...parts);
  return el('div', { class: 'head' }, title, parent ? tool('close', 'Close', '×') : '');
}

/**
 * @param {Entry} entry
 * @param {number} row
 * @param {Layout} layout
 */
function line(entry, row, layout) {
  const target = targetOf(entry);
  const opened = layout.boxes.get(target ?? '')?.page;
  const reference = `${entry.type === 'weak' ? 'weak ' : ''}${(opened && sizeText(opened)) || '⋯'}`;
  const value = target === undefined ? valueText(entry, CARD_TEXT_CHARS) : reference;
  return el(
    'button',
    {
      type: 'button',
      class: `entry ${entry.type}`,
      tabindex: '-1',
      'data-row': `${row}`,
      'aria-expanded': target !== undefined && `${layout.boxes.has(target)}`,
    },
    el('span', { class: 'name' }, entry.key && keyText(entry.key)),
    ' ',
    el('span', { class: 'value' }, value),
  );
}

/** @param {Box} box */
function pager({ page: { offset, total, entries } }) {
  const end = offset + entries.length;
  return el(
    'div',
    { class: 'foot' },
    tool('first', 'First entries', '«', offset === 0),
    tool('previous', 'Previous entries', '‹', offset === 0),
    el('span', { class: 'note' }, `${count(offset)}–${count(end - 1)}`),
    tool('next', 'Next entries', '›', end >= total),
    tool('last', 'Last entries', '»', end >= total),
  );
}

/**
 * @param {Box} box
 * @param {Layout} layout
 */
function card(box, layout) {
  const { kind, entries } = box.page;
  const lines = entries.map((entry, row) => line(entry, row, layout));
  const nothing = el('p', { class: 'entry note' }, kind === 'gone' ? 'collected or deleted' : 'empty');
  const attributes = {
    class: `card ${kind}`,
    role: 'group',
    'aria-label': visible(kind === 'root' ? box.id : `${kind} ${box.id}`),
    'data-id': box.id,
  };
  const element = el(
    'div',
    attributes,
    head(box, layout),
    ...(lines.length ? lines : [nothing]),
    isPaged(box.page) ? pager(box) : '',
  );
  Object.assign(element.style, { left: `${box.x}px`, top: `${box.y}px`, height: `${box.height}px` });
  return element;
}

/**
 * @param {Layout} layout
 * @param {Set<string>} alive the keys of the entries on the path that keeps an object alive
 */
export function draw(layout, alive) {
  const tips = ARROWS.map((kind) =>
    svg(
      'marker',
      {
        id: `tip-${kind}`,
        class: kind,
        markerWidth: '8',
        markerHeight: '8',
        refX: '7',
        refY: '4',
        orient: 'auto',
        markerUnits: 'userSpaceOnUse',
      },
      svg('path', { d: 'M0 .5 8 4 0 7.5z' }),
    ),
  );
  const arrows = layout.edges.map(({ from, isWeak, closesCycle, path }) => {
    const kind = alive.has(keyOf(from)) ? 'alive' : isWeak ? 'weak' : closesCycle ? 'cycle' : 'strong';
    return svg('path', { class: `edge ${kind}`, d: path, 'marker-end': `url(#tip-${kind})` });
  });
  const lines = svg(
    'svg',
    { width: `${layout.width}`, height: `${layout.height}`, 'aria-hidden': 'true' },
    ...tips,
    ...arrows,
  );
  const sheet = el('div', { class: 'sheet' }, lines, ...[...layout.boxes.values()].map((box) => card(box, layout)));
  for (const [name, pixels] of Object.entries(SIZES)) sheet.style.setProperty(`--${name}`, `${pixels}px`);
  return sheet;
}
