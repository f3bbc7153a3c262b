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
    this.element.replaceChildren(...parts.filter(Boolean));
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

/**
 * Gives an element new children, but keeps those whose `data-key` stays. So a redraw takes neither the focus nor a click
 * that has begun.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 */
export function patchChildren(parent, children) {
  const wanted = new Set(children.map((child) => child.dataset.key));
  /** @type {Map<string | undefined, HTMLElement>} */
  const kept = new Map();
  for (const old of [...parent.children]) {
    if (old instanceof HTMLElement && wanted.has(old.dataset.key) && !kept.has(old.dataset.key))
      kept.set(old.dataset.key, old);
    else old.remove();
  }
  let next = parent.firstElementChild;
  for (const child of children) {
    const element = kept.get(child.dataset.key) ?? child;
    if (!element.isEqualNode(child)) imitate(element, child);
    if (element === next) next = element.nextElementSibling;
    else parent.insertBefore(element, next);
  }
}

/**
 * @param {HTMLElement} element
 * @param {HTMLElement} model
 */
function imitate(element, model) {
  for (const { name } of [...element.attributes]) if (!model.hasAttribute(name)) element.removeAttribute(name);
  for (const { name, value } of model.attributes) {
    // The content security policy refuses a style that is set as an attribute.
    if (name === 'style') element.style.cssText = value;
    else element.setAttribute(name, value);
  }
  element.replaceChildren(...model.childNodes);
}

/**
 * @param {string[]} headings
 * @param {(Node | string)[][]} rows
 */
export const table = (headings, rows) =>
  el(
    'table',
    {},
    el('thead', {}, el('tr', {}, ...headings.map((heading) => el('th', { scope: 'col' }, heading)))),
    el('tbody', {}, ...rows.map((cells) => el('tr', {}, ...cells.map((cell) => el('td', {}, cell))))),
  );

/**
 * Lets the arrow keys, Home and End move within a list, which then needs only one stop for the Tab key.
 * @param {HTMLElement} list
 * @param {'a' | 'button'} tag of its items
 */
export function moveFocusByArrows(list, tag) {
  list.addEventListener('keydown', (event) => {
    const items = [...list.querySelectorAll(tag)];
    const at = items.findIndex((item) => item === event.target);
    const to = { ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: items.length - 1 }[event.key];
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    items[to]?.focus();
  });
}
