// The dialogs that edit a value, and add or delete an entry.

import { objectRoute } from '../api.js';
import { isContainer } from '../data/entries.js';
import { indent } from '../data/json.js';
import { stepTo } from '../data/pointer.js';
import { shortened } from '../data/preview.js';
import { el, field } from '../dom.js';
import { bytes, visible } from '../format.js';
import { Conflict, entryTarget, graphTarget, MAX_EDIT_CHARS, rootTarget, writeIfUnchanged } from './conditional.js';
import { checkedJson, hint, jsonArea, openDialog, submitButton } from './dialog.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Call } from '../http.js'
 * @import { Selection } from '../tree/view.js'
 * @import { Target, Version } from './conditional.js'
 * @import { Written } from './dialog.js'
 */

const MAX_QUOTED_CHARS = 20_000;

/**
 * A JSON Patch of one operation.
 * @param {'add' | 'replace' | 'remove'} op
 * @param {string} path
 * @param {string} [json]
 * @returns {Call}
 */
const patch = (op, path, json) => ({
  method: 'PATCH',
  headers: { 'Content-Type': 'application/json-patch+json' },
  body: `[{"op":"${op}","path":${JSON.stringify(path)}${json === undefined ? '' : `,"value":${json}`}}]`,
});

/** @param {Selection} selection */
const placeOf = ({ start, row }) =>
  el('code', { class: 'path' }, visible(shortened((start.root || start.id) + row.pointer, 500)));

/** @param {Version} version */
const quoted = ({ json = '' }) =>
  indent(json.slice(0, MAX_QUOTED_CHARS)).split('\n').map(visible).join('\n') +
  (json.length > MAX_QUOTED_CHARS ? '…' : '');

/**
 * Makes a dialog's action that writes conditionally. After a conflict it shows the new value, which the next try overwrites.
 * @param {HeapApi} api
 * @param {Target} target
 * @param {Version} seen
 * @param {{write: () => Call, submit: HTMLButtonElement, again: string, shown: HTMLElement}} form
 */
function conditionally(api, target, seen, { write, submit, again, shown }) {
  return async () => {
    try {
      await writeIfUnchanged(api, target, seen, write());
    } catch (error) {
      if (!(error instanceof Conflict)) throw error;
      const isDeleted = error.current.json === undefined;
      shown.hidden = isDeleted;
      if (isDeleted)
        throw new Error('Someone else has deleted this since you opened it. Nothing was written.', { cause: error });
      seen = error.current;
      shown.textContent = quoted(seen);
      submit.textContent = again;
      throw new Error('Someone else has changed this since you opened it, to the value above. Nothing was written.', {
        cause: error,
      });
    }
  };
}

/**
 * @param {HeapApi} api
 * @param {Selection} selection
 * @param {Written} written
 */
export async function editValue(api, selection, written) {
  const { entry, parent, page } = selection.row;
  const isObject = isContainer(page);
  const scalarTarget = () =>
    parent ? entryTarget(api, parent.entry.text, entry.key) : rootTarget(api, selection.start.root);
  const target = isObject ? graphTarget(api, entry.text) : scalarTarget();
  const seen = await target.read();
  if (seen.cut) throw new Error(`A value above ${bytes(MAX_EDIT_CHARS)} is too large to edit here.`);
  if (seen.json === undefined || seen.json.startsWith('{') !== isObject)
    throw new Error('It has just been changed or deleted.');

  const area = jsonArea();
  area.value = indent(seen.json);
  area.rows = isObject ? 16 : 4;
  const shown = el('pre', { 'aria-label': 'Stored value', tabindex: '0', hidden: true });
  const submit = submitButton('Save');
  /** @returns {Call} */
  const write = () => {
    const json = checkedJson(area.value);
    return isObject
      ? { method: 'PUT', parameters: { format: 'graph' }, body: json }
      : patch('replace', parent ? stepTo(entry.key) : '', json);
  };
  const identity =
    'Keep each "$id", and the object stays the same one for all that refer to it. A key of your own such as $ref is written $$ref.';
  openDialog({
    title: 'Edit',
    parts: [
      placeOf(selection),
      field('Value', area),
      hint(isObject ? identity : 'Any JSON. Text goes in double quotes.'),
      shown,
    ],
    submit,
    action: conditionally(api, target, seen, { write, submit, again: 'Overwrite', shown }),
    after: written,
  });
  if (isObject) area.setSelectionRange(0, 0);
  else area.select();
  area.scrollTop = 0;
}

/**
 * @param {HeapApi} api
 * @param {Selection} selection
 * @param {Written} written
 */
export function addEntry(api, selection, written) {
  const { entry, page } = selection.row;
  const key = el('input', { spellcheck: 'false', autocapitalize: 'off' });
  const area = jsonArea();
  const append = () => api.send(objectRoute(entry.text), patch('add', '/-', checkedJson(area.value)));
  async function insert() {
    const write = patch('add', stepTo(key.value), checkedJson(area.value));
    const target = entryTarget(api, entry.text, key.value);
    const seen = await target.read();
    const taken = new Error('The map has that key already.');
    if (seen.json !== undefined) throw taken;
    await writeIfUnchanged(api, target, seen, write).catch((error) =>
      Promise.reject(error instanceof Conflict ? taken : error),
    );
  }
  const isArray = page?.kind === 'array';
  openDialog({
    title: 'Add an entry',
    parts: [
      placeOf(selection),
      isArray ? '' : field('Key', key),
      field('Value', area),
      hint(`Any JSON. It goes at the end of the ${page?.kind}.`),
    ],
    submit: submitButton('Add'),
    action: isArray ? append : insert,
    after: written,
  });
}

/**
 * @param {HeapApi} api
 * @param {Selection} selection
 * @param {Written} written
 */
export async function deleteEntry(api, selection, written) {
  const { entry, parent } = selection.row;
  const target = entryTarget(api, parent?.entry.text ?? '', entry.key);
  const seen = await target.read();
  if (seen.json === undefined) throw new Error('It has just been deleted.');
  const shown = el('pre', { 'aria-label': 'Stored value', tabindex: '0' }, quoted(seen));
  const submit = submitButton('Delete', true);
  const write = () => patch('remove', stepTo(entry.key));
  openDialog({
    title: 'Delete this entry?',
    parts: [placeOf(selection), shown],
    submit,
    action: conditionally(api, target, seen, { write, submit, again: 'Delete anyway', shown }),
    after: written,
  });
}
