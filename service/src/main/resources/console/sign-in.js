// The token prompt.

import { token } from './http.js';
import { el, field, Status } from './dom.js';

export class SignIn {
  #status = new Status();
  // Anything else cannot go into a header.
  #secret = el('input', {
    type: 'password',
    required: true,
    autocomplete: 'off',
    pattern: '\\s*[!-~]+\\s*',
    title: 'Printable ASCII, with no spaces',
  });

  element = el(
    'form',
    { class: 'panel sign-in', hidden: true },
    el('h2', {}, 'This server needs a token'),
    el(
      'p',
      { class: 'muted' },
      'Enter one of the secrets in ',
      el('code', {}, 'rootset.tokens'),
      '. It is kept for this tab only.',
    ),
    field('Token', this.#secret),
    el('button', { class: 'button primary' }, 'Sign in'),
    this.#status.element,
  );

  /** @param {() => void} entered */
  constructor(entered) {
    this.element.addEventListener('submit', (event) => {
      event.preventDefault();
      token.set(this.#secret.value.trim());
      this.#secret.value = '';
      this.#status.say();
      entered();
    });
  }

  get asking() {
    return !this.element.hidden;
  }

  ask() {
    if (token.get()) this.#status.fail('The server does not know that token.');
    token.forget();
    this.element.hidden = false;
    this.#secret.focus();
  }

  close() {
    this.element.hidden = true;
  }
}
