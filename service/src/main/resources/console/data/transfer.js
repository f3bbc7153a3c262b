// Hands stored values to the user, through the clipboard or as files.

import { blobRoute, objectRoute, rootRoute } from '../api.js';
import { el } from '../dom.js';
import { openDialog } from '../edit/dialog.js';
import { bytes } from '../format.js';
import { beginningOf, ignoring } from '../http.js';
import { targetOf } from './entries.js';
import { indent } from './json.js';
import { keysOf, stepTo } from './pointer.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Parameters } from '../http.js'
 * @import { Selection } from '../tree/view.js'
 */

const MAX_COPY_CHARS = 8 << 20;
const MAX_FILE_STEM_CHARS = 50;

/** The browser needs the address until it has begun to save the file, and does not say when that is. */
const REVOKE_AFTER_MILLIS = 60_000;

/** A file with this ending is in the graph format. */
export const GRAPH_FILE_ENDING = '.graph.json';

/**
 * Saves an answer as a file. Stored text goes into its name only as letters, digits, `_` and `-`, so it can neither name
 * a folder nor change the ending.
 * @param {Response} answer
 * @param {string} stem
 * @param {string} ending
 * @returns {Promise<string>} a report for the user
 */
export async function save(answer, stem, ending) {
  const file = await answer.blob();
  const words = stem.match(/[\p{L}\p{N}_-]+/gu) ?? ['value'];
  const name = [...words.join('-')].slice(0, MAX_FILE_STEM_CHARS).join('') + ending;
  const href = URL.createObjectURL(new Blob([file], { type: 'application/octet-stream' }));
  el('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), REVOKE_AFTER_MILLIS);
  return `Saved ${name} (${bytes(file.size)}).`;
}

/**
 * Reads the selected value whole.
 * @param {HeapApi} api
 * @param {Selection} selection
 * @param {Parameters} parameters
 */
function read(api, { start, row: { entry, parent } }, parameters) {
  const id = targetOf(entry);
  if (id !== undefined) return api.send(objectRoute(id), { parameters });
  if (!parent) return api.send(rootRoute(start.root), { parameters });
  return api.send(objectRoute(parent.entry.text), { parameters: { ...parameters, path: stepTo(entry.key) } });
}

/**
 * @param {HeapApi} api
 * @param {Selection} selection
 * @returns {Promise<Response | undefined>} nothing if plain JSON cannot hold the value
 */
const readPlain = (api, selection) => ignoring(['cycle', 'too-deep', 'too-large'], read(api, selection, {}));

/** @param {Response} answer */
const stubWarning = (answer) =>
  answer.headers.has('Rootset-Partial')
    ? ' Large blobs and very deep objects are only referred to; a backup has them.'
    : '';

/**
 * Copies the value as plain JSON if it has such a form.
 * @param {HeapApi} api
 * @param {Selection} selection
 * @returns {Promise<string>} a report for the user
 */
export async function copy(api, selection) {
  const plain = await readPlain(api, selection);
  const answer = plain ?? (await read(api, selection, { format: 'graph' }));
  const { text, cut } = await beginningOf(answer, MAX_COPY_CHARS);
  if (cut) throw new Error('This is too large for the clipboard. Download it instead.');
  const json = indent(text);
  try {
    await navigator.clipboard.writeText(json);
  } catch {
    // A page has a clipboard only over TLS or on localhost.
    const area = el('textarea', { readonly: true, 'aria-label': 'JSON' }, json);
    openDialog({ title: 'Copy this text', parts: [area] });
    area.select();
    return '';
  }
  return plain ? 'Copied.' : `Copied in the graph format, since plain JSON cannot hold it.${stubWarning(answer)}`;
}

/**
 * Saves a blob as its bytes, and any other value in a format that keeps its shape.
 * @param {HeapApi} api
 * @param {Selection} selection
 * @returns {Promise<string>} a report for the user
 */
export async function download(api, selection) {
  const { start, row } = selection;
  const stem = [start.root || start.id, ...keysOf(row.pointer)].join('-');
  if (row.page?.kind === 'blob') return save(await api.send(blobRoute(row.entry.text)), stem, '.bin');
  const plain = await readPlain(api, selection);
  if (plain && !plain.headers.has('Rootset-Lossy')) return save(plain, stem, '.json');
  await plain?.body?.cancel();
  const graph = await read(api, selection, { format: 'graph' });
  return `${await save(graph, stem, GRAPH_FILE_ENDING)} It is in the graph format, which keeps its shape.${stubWarning(graph)}`;
}
