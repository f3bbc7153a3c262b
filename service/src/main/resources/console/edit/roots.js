// The dialogs that add, upload and delete a root.

import { address, navigate, redirect } from '../address.js';
import { rootRoute } from '../api.js';
import { GRAPH_FILE_ENDING } from '../data/transfer.js';
import { el, field } from '../dom.js';
import { visible } from '../format.js';
import { ignoring } from '../http.js';
import { checkedJson, hint, jsonArea, openDialog, submitButton } from './dialog.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Written } from './dialog.js'
 */

/**
 * @param {HeapApi} api
 * @param {Written} written
 */
export function addRoot(api, written) {
  const name = el('input', { required: true, spellcheck: 'false', autocapitalize: 'off' });
  const area = jsonArea();
  const file = el('input', { type: 'file' });
  const format = el('select', {}, new Option('Plain JSON', 'plain'), new Option('Graph, with $id and $ref', 'graph'));
  const ttl = el('input', { type: 'number', min: '1', placeholder: 'For ever' });
  const submit = submitButton('Add');
  /** The name that the user has been told is taken. */
  let replaceable = '';

  const nameChanged = () => (submit.textContent = name.value === replaceable ? 'Replace' : 'Add');
  name.addEventListener('input', () => replaceable && nameChanged());
  file.addEventListener('change', () => {
    const chosen = file.files?.[0];
    area.disabled = Boolean(chosen);
    name.value ||= chosen?.name.replace(/(\.graph)?\.json$/i, '') ?? '';
    if (chosen?.name.endsWith(GRAPH_FILE_ENDING)) format.value = 'graph';
  });

  async function put() {
    const request = api.send(rootRoute(name.value), {
      method: 'PUT',
      parameters: {
        format: format.value,
        ids: format.value === 'graph' ? 'copy' : undefined,
        ttlSeconds: ttl.value || undefined,
      },
      headers: { 'Content-Type': 'application/json', ...(name.value !== replaceable && { 'If-None-Match': '*' }) },
      // A file goes as its bytes, since the server knows a byte-order mark and UTF-16.
      body: file.files?.[0] ?? checkedJson(area.value),
    });
    if (await ignoring(['precondition-failed'], request)) return;
    replaceable = name.value;
    nameChanged();
    throw new Error('A root of that name exists. Choose another name, or replace it.');
  }

  openDialog({
    title: 'Add a root',
    parts: [
      field('Name', name),
      field('Value', area),
      field('Or a JSON file', file),
      el('div', { class: 'pair' }, field('Format', format), field('Seconds to live', ttl)),
    ],
    submit,
    action: put,
    async after() {
      await written();
      navigate({ root: name.value, id: '', path: '' });
    },
  });
}

/**
 * @param {HeapApi} api
 * @param {string} name
 * @param {Written} written
 */
export function deleteRoot(api, name, written) {
  openDialog({
    title: 'Delete this root?',
    parts: [el('code', { class: 'path' }, visible(name)), hint('What no other root or lease reaches becomes garbage.')],
    submit: submitButton('Delete', true),
    action: () => ignoring(['no-such-root'], api.send(rootRoute(name), { method: 'DELETE' })),
    async after() {
      await written();
      if (address().root === name) redirect({ root: '', path: '' });
    },
  });
}
