// Turns a layout into cards and arrows. What a button is for is in its data attributes; the browser acts on it.

import { el, svg } from '../dom.js';
import { bytes, count, visible } from '../format.js';
import { HEAD, isPaged, SIZES, targetOf } from './layout.js';

/**
 * @import { Entry } from '../api.js'
 * @import { Box, Layout, Spot } from './layout.js'
 */

/** What the ids of the cards that stand for roots start with. No object's id does. */
export const ROOT = 'root:';

const ARROWS = ['strong', 'weak', 'cycle', 'alive'];

/** @param {Spot} spot */
export const keyOf = ({ id, row }) => `${row} ${id}`;

/** @param {Entry} entry */
export function spell({ type, text, cut }) {
  if (type === 'huge') return 'too long to show';
  if (type === 'cleared') return 'weak, cleared';
  if (type === 'weak') return `weak ${text}`;
  return (type === 'string' ? visible(JSON.stringify(text)) : text) + (cut ? '…' : '');
}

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

/** @param {Box} box */
function head({ id, preview: { kind, total }, parent }) {
  const name = kind === 'root' ? visible(id.slice(ROOT.length)) : shortId(id);
  const size = { root: '', gone: '', blob: bytes(total), map: `{${count(total)}}`, array: `[${count(total)}]` }[kind];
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
  const value = target === undefined ? spell(entry) : `${entry.type === 'weak' ? 'weak ' : ''}${shortId(target)}`;
  return el(
    'button',
    {
      type: 'button',
      class: `entry ${entry.type}`,
      tabindex: '-1',
      'data-row': `${row}`,
      'aria-expanded': target !== undefined && `${layout.boxes.has(target)}`,
    },
    el('span', { class: 'name' }, visible(entry.key)),
    ' ',
    el('span', { class: 'value' }, value),
  );
}

/** @param {Box} box */
function pager({ preview: { offset, total, entries } }) {
  const end = offset + entries.length;
  return el(
    'div',
    { class: 'foot' },
    tool('first', 'First entries', '«', offset === 0),
    tool('previous', 'Previous entries', '‹', offset === 0),
    el('span', { class: 'note' }, `${count(offset + 1)}–${count(end)}`),
    tool('next', 'Next entries', '›', end >= total),
    tool('last', 'Last entries', '»', end >= total),
  );
}

/**
 * @param {Box} box
 * @param {Layout} layout
 */
function card(box, layout) {
  const { kind, entries } = box.preview;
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
    head(box),
    ...(lines.length ? lines : [nothing]),
    isPaged(box.preview) ? pager(box) : '',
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
