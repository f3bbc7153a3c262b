// What is shown, kept in the fragment of the address, so that it can be shared and Back and Forward work.

const FIELDS = /** @type {const} */ (['heap', 'beside', 'view', 'root', 'id', 'path', 'query', 'scope']);

/** Browsers limit how often the address may change, and a held arrow key would pass that limit. */
const REPLACE_AFTER_MILLIS = 200;

/** @typedef {Record<(typeof FIELDS)[number], string>} Address a field that is not set is empty */

/** @param {string} fragment */
function parse(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  return /** @type {Address} */ (Object.fromEntries(FIELDS.map((name) => [name, fields.get(name) ?? ''])));
}

export const NOWHERE = parse('');

let current = parse(location.hash);
/** @type {number | undefined} */
let pendingReplace;
/** @type {(() => void)[]} */
const listeners = [];

export const address = () => current;

/** @param {() => void} listener */
export const onNavigate = (listener) => void listeners.push(listener);

/**
 * The link to the present address with some fields changed.
 * @param {Partial<Address>} changes
 */
export function linkTo(changes) {
  const fields = new URLSearchParams(Object.entries({ ...current, ...changes }).filter(([, value]) => value));
  return `#${`${fields}`.replaceAll('%2F', '/')}`;
}

function writeReplacement() {
  clearTimeout(pendingReplace);
  pendingReplace = undefined;
  history.replaceState(null, '', linkTo({}));
}

/**
 * Goes somewhere as a new step of the history.
 * @param {Partial<Address>} changes
 */
export function navigate(changes) {
  if (pendingReplace !== undefined) writeReplacement();
  if (linkTo(changes) !== linkTo({})) history.pushState(null, '', linkTo(changes));
  current = { ...current, ...changes };
  listeners.forEach((listener) => listener());
}

/**
 * Goes somewhere in place of the present step of the history.
 * @param {Partial<Address>} changes
 */
export function redirect(changes) {
  current = { ...current, ...changes };
  pendingReplace ??= setTimeout(writeReplacement, REPLACE_AFTER_MILLIS);
  listeners.forEach((listener) => listener());
}

addEventListener('popstate', () => {
  clearTimeout(pendingReplace);
  pendingReplace = undefined;
  current = parse(location.hash);
  listeners.forEach((listener) => listener());
});
