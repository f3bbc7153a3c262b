// Sends requests with the user's token, and turns the server's problems into errors.

/**
 * @typedef {Record<string, string | number | undefined>} Parameters
 * @typedef {{method?: string, parameters?: Parameters, headers?: Record<string, string>, body?: string | Blob,
 *   signal?: AbortSignal}} Call
 */

const TOKEN = 'rootset-token';

/** Session storage ends with the tab, and other tabs cannot read it. */
export const token = {
  get: () => sessionStorage.getItem(TOKEN),
  set: (/** @type {string} */ secret) => sessionStorage.setItem(TOKEN, secret),
  forget: () => sessionStorage.removeItem(TOKEN),
};

/** An error answer of the server. */
export class Refused extends Error {
  /**
   * @param {string} code
   * @param {string} detail
   */
  constructor(code, detail) {
    super(`${detail.charAt(0).toUpperCase()}${detail.slice(1)}.`);
    this.code = code;
  }
}

/**
 * @param {unknown} error
 * @param {string[]} codes
 */
export const isRefusal = (error, ...codes) => error instanceof Refused && codes.includes(error.code);

/**
 * Gives undefined in place of a refusal that has one of the codes.
 * @template T
 * @param {string[]} codes
 * @param {Promise<T>} request
 */
export async function ignoring(codes, request) {
  try {
    return await request;
  } catch (error) {
    if (isRefusal(error, ...codes)) return undefined;
    throw error;
  }
}

/** @param {string} text URLSearchParams would silently replace a lone surrogate, and so name something else */
function percentEncode(text) {
  if (/\p{Cs}/u.test(text)) throw new Error(`${JSON.stringify(text)} has a lone surrogate, which a URL cannot carry.`);
  return encodeURIComponent(text);
}

/**
 * Encodes a name as one segment of a path. It refuses the names that would lead to another route.
 * @param {string} name
 */
export function segment(name) {
  if (/^\.{0,2}$/.test(name)) throw new Error(`Nothing can have the name “${name}”.`);
  return percentEncode(name);
}

/**
 * @param {string} path
 * @param {Call} call parameters that are undefined are left out
 * @returns {Promise<Response>} a success, or 304
 */
export async function send(path, { parameters = {}, headers = {}, ...call } = {}) {
  const secret = token.get();
  const query = Object.entries(parameters)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${percentEncode(`${value}`)}`);
  const answer = await fetch(query.length ? `${path}?${query.join('&')}` : path, {
    ...call,
    headers: { ...headers, ...(secret && { Authorization: `Bearer ${secret}` }) },
    cache: 'no-store',
  }).catch(() => {
    call.signal?.throwIfAborted();
    throw new Error('The server does not answer.');
  });
  if (answer.ok || answer.status === 304) return answer;
  // A proxy's error is no problem document.
  const problem = /** @type {{code?: string, detail?: string}} */ (await answer.json().catch(() => ({})));
  throw new Refused(problem.code ?? '', problem.detail ?? `the server answered ${answer.status}`);
}

/**
 * Reads the beginning of an answer, and drops the rest, which may be hundreds of megabytes.
 * @param {Response} answer
 * @param {number} maxChars
 * @returns {Promise<{text: string, cut: boolean}>}
 */
export async function beginningOf(answer, maxChars) {
  const reader = answer.body?.getReader();
  const decoder = new TextDecoder();
  let text = '';
  for (let chunk = await reader?.read(); chunk?.value; chunk = await reader?.read()) {
    text += decoder.decode(chunk.value, { stream: true });
    if (text.length > maxChars) {
      await reader?.cancel();
      return { text: text.slice(0, maxChars), cut: true };
    }
  }
  return { text, cut: false };
}
