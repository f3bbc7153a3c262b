// Builds elements. A string always becomes a text node, so nothing stored is ever parsed as markup.

/** @typedef {Record<string, string | boolean>} Attributes */

/**
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes false leaves one out
 * @param {(Node | string)[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false) element.setAttribute(name, value === true ? '' : value);
  }
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Node | string)[]} children
 */
export const el = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Node[]} children
 */
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children);

/**
 * A button that ignores clicks while its action runs. It is not disabled meanwhile, since that would drop the focus.
 * @param {Attributes} attributes
 * @param {() => unknown} action
 * @param {(Node | string)[]} children
 */
export function button(attributes, action, ...children) {
  const element = el('button', { type: 'button', class: 'button', ...attributes }, ...children);
  element.addEventListener('click', async () => {
    if (element.ariaBusy === 'true') return;
    element.ariaBusy = 'true';
    try {
      await action();
    } finally {
      element.ariaBusy = null;
    }
  });
  return element;
}

/**
 * @param {string} label
 * @param {HTMLElement} control which takes its name from the label
 */
export function field(label, control) {
  control.ariaLabel = label;
  return el('label', { class: 'field' }, el('span', {}, label), control);
}

/** A line that says how an action went, also to a screen reader. */
export class Status {
  element = el('p', { class: 'status', role: 'status' });

  /** @param {(Node | string)[]} parts */
  say(...parts) {
    this.element.classList.remove('failed');
    this.element.replaceChildren(...parts);
  }

  /** @param {unknown} error a request that was called off is no failure */
  fail(error) {
    if (error instanceof DOMException && error.name === 'AbortError') return;
    const message = error instanceof Error ? error.message : String(error);
    // Written only when it changes, or a screen reader would repeat it at every retry.
    if (this.element.textContent !== message) this.element.textContent = message;
    this.element.classList.add('failed');
  }

  /** Takes back a failure, and leaves any other news. */
  recover() {
    if (this.element.classList.contains('failed')) this.say();
  }

  /** @param {() => Promise<unknown>} action whose failure is shown here */
  async attempt(action) {
    try {
      await action();
    } catch (error) {
      this.fail(error);
    }
  }
}
