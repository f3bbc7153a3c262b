// Tells which references are weak, shared or cyclic. The server keeps no list of an object's referrers, so sharing is
// known only among the pages that have been read and the roots that are listed.

import { stepTo } from '../data/pointer.js';
import { ancestorsOf } from './model.js';

/**
 * @import { Root } from '../api.js'
 * @import { Row, Start } from './model.js'
 * @typedef {{kind: 'weak' | 'shared' | 'cycle', explanation: string}} Mark
 */

/**
 * @param {Row[]} rows
 * @param {Start} start
 * @param {Root[]} roots
 * @returns {(row: Row) => Mark[]}
 */
export function marker(rows, start, roots) {
  /** @type {Map<string, Map<string, string>>} for each id, the slots that refer to it strongly, and the first place of each */
  const referrers = new Map();
  /** @type {(id: string, slot: string, place: string) => void} */
  const note = (id, slot, place) => {
    const slots = referrers.get(id) ?? new Map();
    if (!slots.has(slot)) referrers.set(id, slots.set(slot, place));
  };
  for (const { id, name } of roots) if (id) note(id, `root ${name}`, `the root ${name}`);
  for (const { entry, page, pointer } of rows) {
    for (const { type, text, key } of page?.entries ?? []) {
      if (type === 'ref') note(text, `${entry.text} ${key}`, pointer + stepTo(key));
    }
  }

  return (row) => {
    const { type, text, key } = row.entry;
    if (type === 'cleared') return [{ kind: 'weak', explanation: 'Its target has been collected.' }];
    if (type === 'weak') return [{ kind: 'weak', explanation: 'It does not keep its target alive.' }];
    if (type !== 'ref') return [];
    const ancestors = ancestorsOf(row);
    const above = ancestors.find(({ entry }) => entry.text === text);
    if (above) return [{ kind: 'cycle', explanation: `It leads back to ${above.pointer || 'the top'}.` }];
    const own = row.parent ? `${row.parent.entry.text} ${key}` : `root ${start.root}`;
    // A reference from below is marked where it is, as a cycle.
    const other = [...(referrers.get(text) ?? [])].find(
      ([slot, place]) => slot !== own && !place.startsWith(`${row.pointer}/`),
    );
    return other && (row.parent || start.root) ? [{ kind: 'shared', explanation: `It is also at ${other[1]}.` }] : [];
  };
}
