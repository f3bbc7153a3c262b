// Reads and lays out the server's JSON without changing it. `JSON.parse` would round numbers, turn 1.0 into 1, put keys
// such as "2" first, and give nothing for an answer of which only the beginning was read.

/**
 * @typedef {object} Json a value as it was written
 * @property {'map' | 'array' | 'string' | 'number' | 'literal'} type
 * @property {string} key its key, if it is in a map
 * @property {string} text the contents of a string, or the spelling of a number or a literal
 * @property {Json[]} children
 * @property {number} start where its text begins in the input
 * @property {number} end where that ends
 * @property {boolean} cut whether the input ended inside it
 */

/** A string, which may lack its end or end in half an escape; or punctuation; or a number or a literal. */
const TOKENS = /("[^"\\]*(?:\\(?:u[\da-fA-F]{4}|[^u])[^"\\]*)*)("|\\.*$|$)|[{}[\],:]|[^\s"{}[\],:]+/g;

/** Deeper lines are indented no further, or the text would grow with the square of its depth. */
const MAX_INDENTS = 32;

/**
 * @param {string} json valid JSON, or the beginning of it
 * @returns {Json} a number that the input may have cut is left out, and so is an entry whose key it has cut
 */
export function parse(json) {
  /** @type {Json} */
  const holder = { type: 'array', key: '', text: '', children: [], start: 0, end: 0, cut: false };
  const open = [holder];
  /** @type {string | undefined} */
  let key;
  for (const { 0: token, 1: string, 2: closing, index } of json.matchAll(TOKENS)) {
    const parent = open.at(-1) ?? holder;
    if (token === ',' || token === ':') continue;
    if (token === '}' || token === ']') {
      parent.cut = false;
      parent.end = index + 1;
      open.pop();
      continue;
    }
    const text = string === undefined ? token : /** @type {string} */ (JSON.parse(`${string}"`));
    if (parent.type === 'map' && key === undefined) {
      key = text;
      continue;
    }
    const type = typeOf(token);
    const isContainer = type === 'map' || type === 'array';
    if (!isContainer && type !== 'string' && parent !== holder && index + token.length === json.length) break;
    const value = {
      type,
      key: key ?? '',
      text,
      children: [],
      start: index,
      end: index + token.length,
      cut: isContainer || (type === 'string' && closing !== '"'),
    };
    parent.children.push(value);
    if (isContainer) open.push(value);
    key = undefined;
  }
  const [value] = holder.children;
  if (!value) throw new Error("The server's answer is empty.");
  return value;
}

/**
 * @param {string} token
 * @returns {Json['type']}
 */
function typeOf(token) {
  if (token === '{') return 'map';
  if (token === '[') return 'array';
  if (token.startsWith('"')) return 'string';
  return /^[-\d]/.test(token) ? 'number' : 'literal';
}

/**
 * @param {Json | undefined} map
 * @param {string} key
 */
export const member = (map, key) => map?.children.find((child) => child.key === key);

/**
 * Puts each entry on a line of its own.
 * @param {string} json with no space between its tokens, as the server sends it
 */
export function indent(json) {
  let depth = 0;
  const newline = () => `\n${'  '.repeat(Math.min(depth, MAX_INDENTS))}`;
  return json.replace(TOKENS, (token, _string, _closing, /** @type {number} */ at) => {
    if (token === ',') return `,${newline()}`;
    if (token === ':') return ': ';
    if (token === '{' || token === '[') {
      depth++;
      return '}]'.includes(json.charAt(at + 1)) ? token : token + newline();
    }
    if (token !== '}' && token !== ']') return token;
    depth--;
    return '{['.includes(json.charAt(at - 1)) ? token : newline() + token;
  });
}
