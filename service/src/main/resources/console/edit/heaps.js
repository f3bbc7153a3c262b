// The dialog that makes a heap, empty or from a backup.

import { HeapApi } from '../api.js';
import { el, field } from '../dom.js';
import { ignoring } from '../http.js';
import { hint, openDialog, submitButton } from './dialog.js';

/**
 * @param {string[]} collectors
 * @param {(name: string) => unknown} made
 */
export function addHeap(collectors, made) {
  const name = el('input', { required: true, spellcheck: 'false', autocapitalize: 'off' });
  const collector = el('select', {}, new Option('The default', ''), ...collectors.map((each) => new Option(each)));
  const limit = el('input', { placeholder: 'The default, or such as 512MB' });
  const backup = el('input', { type: 'file' });

  async function create() {
    const api = new HeapApi(name.value);
    const settings = { collector: collector.value || undefined, maxBytes: limit.value.trim() || undefined };
    // The same request would change the limit of a heap that exists.
    if (await ignoring(['no-such-heap'], api.send(''))) throw new Error('A heap of that name exists.');
    const body = backup.files?.[0];
    if (!body) return api.create(settings);
    return api.send('/backup', {
      method: 'PUT',
      parameters: settings,
      headers: { 'Content-Type': 'application/octet-stream' },
      body,
    });
  }

  openDialog({
    title: 'New heap',
    parts: [
      field('Name', name),
      hint('Lower-case letters, digits and hyphens.'),
      el('div', { class: 'pair' }, field('Collector', collector), field('Limit', limit)),
      field('Backup to restore, if any', backup),
    ],
    submit: submitButton('Create'),
    action: create,
    after: () => made(name.value),
  });
}
