// A modal form. It stays open until its action succeeds, so that a refusal loses nothing that was typed.

import { button, el, Status } from '../dom.js';

/**
 * @typedef {() => Promise<void>} Written hears that a write has succeeded, and settles once the page shows it
 * @typedef {object} Form
 * @property {string} title
 * @property {(Node | string)[]} parts
 * @property {HTMLButtonElement} [submit]
 * @property {() => Promise<unknown>} [action]
 * @property {() => unknown} [after] runs once the action has succeeded and the dialog has closed
 */

/** @param {string} label */
export const submitButton = (label, isDestructive = false) =>
  el('button', { class: `button ${isDestructive ? 'danger' : 'primary'}` }, label);

/** @param {(Node | string)[]} parts */
export const hint = (...parts) => el('p', { class: 'note' }, ...parts);

export const jsonArea = () => el('textarea', { spellcheck: 'false', autocapitalize: 'off', autocomplete: 'off' });

/**
 * Checks typed text, and passes it on as it is, since parsing it would round its numbers.
 * @param {string} typed
 */
export function checkedJson(typed) {
  const text = typed.replace(/^\ufeff/, '');
  try {
    JSON.parse(text);
  } catch (error) {
    const reason = error instanceof Error ? error.message : '';
    throw new Error(`That is not JSON, where text goes in double quotes. ${reason}`, { cause: error });
  }
  return text;
}

/** @param {Form} form */
export function openDialog({ title, parts, submit, action, after }) {
  const status = new Status();
  const cancel = button({}, () => dialog.close(), submit ? 'Cancel' : 'Close');
  const form = el('form', {}, el('h2', {}, title), ...parts, status.element, el('footer', {}, cancel, submit ?? ''));
  const dialog = el('dialog', { class: 'panel', 'aria-label': title }, form);
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (!submit || submit.ariaBusy === 'true') return;
    submit.ariaBusy = 'true';
    status.say();
    try {
      await action?.();
      dialog.close();
      after?.();
    } catch (error) {
      const isCalledOff = error instanceof DOMException && error.name === 'AbortError';
      status.fail(isCalledOff ? 'The page no longer shows this heap.' : error);
    }
    submit.ariaBusy = null;
  });
  form.addEventListener(
    'keydown',
    ({ key, ctrlKey, metaKey }) => key === 'Enter' && (ctrlKey || metaKey) && form.requestSubmit(),
  );
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}
