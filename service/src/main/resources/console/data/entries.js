// Turns values in the graph format, read at depth 0, into the entries that the tree and the graph show.

import { member } from './json.js';

/**
 * @import { Json } from './json.js'
 *
 * @typedef {object} Entry one slot of an object, or the value of a root
 * @property {string} key
 * @property {'string' | 'number' | 'literal' | 'ref' | 'weak' | 'cleared' | 'bytes' | 'huge'} type `huge` stands for an
 *   entry whose key is too long to read past
 * @property {string} text the value as it was written, or the id referred to
 * @property {boolean} cut whether the text is only the beginning
 *
 * @typedef {object} Page some entries of an object, or the one of a root
 * @property {'root' | 'map' | 'array' | 'blob' | 'gone'} kind
 * @property {number} total the entries of a map or an array, or the bytes of a blob
 * @property {number} offset
 * @property {Entry[]} entries
 * @property {string} [etag]
 */

/** Above the longest number, so that none is ever cut. */
const MAX_TEXT_CHARS = 2000;

const ESCAPED_KEY = /^\${2,}(id|ref|values|weak|blob)$/;

/** @param {Entry | undefined} entry */
export const targetOf = (entry) => (entry?.type === 'ref' || entry?.type === 'weak' ? entry.text : undefined);

/** @param {Page | undefined} page */
export const isContainer = (page) => page?.kind === 'map' || page?.kind === 'array';

/** @param {Page} page */
export const isPaged = (page) => isContainer(page) && page.total > page.entries.length;

/**
 * @param {string} key
 * @param {Json} value
 * @returns {Entry}
 */
export function entryOf(key, { type, text, cut, children: [form] }) {
  if (type !== 'map' && type !== 'array') {
    return { key, type, text: text.slice(0, MAX_TEXT_CHARS), cut: cut || text.length > MAX_TEXT_CHARS };
  }
  if (!form || form.cut) return { key, type: 'huge', text: '', cut: true };
  const weakness = form.type === 'literal' ? 'cleared' : 'weak';
  return { key, type: form.key === '$weak' ? weakness : 'ref', text: form.text, cut: false };
}

/**
 * Lists the entries of an object. If its text was cut, the last may be the beginning of a long string.
 * @param {Json} object
 * @param {number} offset the index of its first entry
 * @returns {Pick<Page, 'kind' | 'entries'>}
 */
export function entriesOf(object, offset) {
  if (member(object, '$blob')) return { kind: 'blob', entries: [] };
  const values = member(object, '$values');
  const entries = (values?.children ?? object.children.slice(1))
    .filter(({ type, cut, text }) => !cut || (type === 'string' && text.length > MAX_TEXT_CHARS))
    .map((value, index) => {
      const key = values ? `${offset + index}` : value.key;
      return entryOf(ESCAPED_KEY.test(key) ? key.slice(1) : key, value);
    });
  return { kind: values ? 'array' : 'map', entries };
}
