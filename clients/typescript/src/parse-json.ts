import { type ExactNumber, parseNumber } from './decimal.js';
import { randomHex } from './random.js';

// A double holds any number of 15 digits whose exponent has two. The test starts at the punctuation before a number,
// so that ids and base64 rarely match.
const MAYBE_INEXACT = /(?:^|[:,[])\s*-?(?:[\d.]{16}|[\d.]+[eE][+-]?\d{3})/;

/**
 * Parses JSON, and keeps every number exact.
 *
 * `JSON.parse` does all the parsing, since it is fast and needs no stack. Its reviver is recursive, and in Node 20 does
 * not see a number's text. So each number that a double cannot hold is first replaced by a string with a random prefix,
 * and is put back afterwards.
 */
export function parseJson(text: string): unknown {
  if (!MAYBE_INEXACT.test(text)) return JSON.parse(text);
  const prefix = randomHex();
  const numbers: ExactNumber[] = [];
  const pieces: string[] = [];
  const tokens = /"|-?\d[\d.eE+-]*/g;
  let copied = 0;
  for (let token = tokens.exec(text); token; token = tokens.exec(text)) {
    if (token[0] === '"') {
      tokens.lastIndex = endOfString(text, tokens.lastIndex);
      continue;
    }
    const number = parseNumber(token[0]);
    if (typeof number === 'number') continue;
    pieces.push(text.slice(copied, token.index), `"${prefix}${numbers.length}"`);
    numbers.push(number);
    copied = tokens.lastIndex;
  }
  if (numbers.length === 0) return JSON.parse(text);
  pieces.push(text.slice(copied));
  return restoreNumbers(JSON.parse(pieces.join('')), prefix, numbers);
}

/** Gives the index after the quote that closes a string whose contents begin at `start`. */
function endOfString(text: string, start: number): number {
  for (let quote = text.indexOf('"', start); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - 1 - backslashes] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
  return text.length;
}

function restoreNumbers(top: unknown, prefix: string, numbers: ExactNumber[]): unknown {
  const holder = { top };
  const unvisited: Record<string, unknown>[] = [holder];
  for (let node = unvisited.pop(); node; node = unvisited.pop()) {
    for (const key of Array.isArray(node) ? node.keys() : Object.keys(node)) {
      const value = node[key];
      if (typeof value === 'object' && value !== null) unvisited.push(value as Record<string, unknown>);
      else if (typeof value === 'string' && value.startsWith(prefix)) node[key] = numbers[+value.slice(prefix.length)];
    }
  }
  return holder.top;
}
