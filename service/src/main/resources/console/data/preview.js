// Values and objects in one line.

import { el } from '../dom.js';
import { bytes, count, visible } from '../format.js';

/** @import { Entry, Page } from './entries.js' */

const PREVIEW_ENTRIES = 8;
const PREVIEW_TEXT_CHARS = 60;

/** The keys that usually tell one object from the next. They lead a preview, in this order. */
const TELLING_KEYS = ['name', 'title', 'label', 'text', 'message', 'id'];

/**
 * @param {string} text
 * @param {number} maxChars
 */
export const shortened = (text, maxChars) =>
  text.length > maxChars ? `${text.slice(0, maxChars).replace(/\p{Cs}$/u, '')}…` : text;

/** @param {string} key */
export const keyText = (key) => visible(shortened(key, 200)) || '""';

/** @param {Entry} entry */
export function valueText({ type, text, cut }, maxChars = Infinity) {
  if (type === 'huge') return 'too long to show';
  if (type === 'cleared') return 'cleared';
  if (type === 'weak') return `weak ${text}`;
  const spelling = type === 'string' ? visible(JSON.stringify(shortened(text, maxChars))) : text;
  return cut && text.length <= maxChars ? `${spelling}…` : spelling;
}

/** @param {Page} page */
export const sizeText = ({ kind, total }) =>
  ({ root: '', gone: '', blob: bytes(total), map: `{${count(total)}}`, array: `[${count(total)}]` })[kind];

/** @param {Entry} entry */
export const valueElement = (entry, maxChars = Infinity) =>
  el('bdi', { class: `scalar ${entry.type}` }, valueText(entry, maxChars));

/** @param {Entry} entry */
function rank({ key, type, text }) {
  const says = type === 'number' || (type === 'string' && text !== '');
  if (says && TELLING_KEYS.includes(key)) return TELLING_KEYS.indexOf(key);
  return TELLING_KEYS.length + (says ? 0 : type === 'literal' ? 1 : 2);
}

/**
 * The most telling entries of an object.
 * @param {Pick<Page, 'kind' | 'total' | 'entries'>} page
 * @param {Page} [first] the object in the first slot of an array, which shows what the array is a list of
 * @returns {(Node | string)[]}
 */
export function preview({ kind, total, entries }, first) {
  if (kind === 'gone') return ['collected or deleted'];
  if (kind === 'blob') return ['blob ', ...entries.map((entry) => valueText(entry))];
  const shown = (kind === 'map' ? entries.toSorted((a, b) => rank(a) - rank(b)) : entries).slice(0, PREVIEW_ENTRIES);
  const parts = shown.flatMap((entry, index) => {
    const nested = first && !index ? preview(first) : ['⋯'];
    const value = entry.type === 'ref' || entry.type === 'weak' ? nested : [valueElement(entry, PREVIEW_TEXT_CHARS)];
    return [index ? ', ' : '', ...(kind === 'map' ? [el('bdi', {}, keyText(entry.key)), ': '] : []), ...value];
  });
  return [kind === 'map' ? '{' : '[', ...parts, total > shown.length ? ', …' : '', kind === 'map' ? '}' : ']'];
}
