import { type ErrorCode, RootsetError } from './errors.js';

/** Percent-encodes a name as one segment of a path. It refuses the names that would lead to another route. */
export function segment(name: string, kind: 'root' | 'heap' | 'object' | 'lease'): string {
  if (typeof name !== 'string') throw new RootsetError('bad-name', `the ${kind} must be named by a string`);
  if (name === '' || name === '.' || name === '..') {
    throw new RootsetError('bad-name', `no ${kind} can have the name '${name}'`);
  }
  return percentEncode(name, 'bad-name');
}

/** Builds a query string, without the parameters that are undefined. */
export function queryString(parameters: Record<string, string | number | boolean | undefined>): string {
  const pairs = Object.entries(parameters).flatMap(([name, value]) =>
    value === undefined ? [] : [`${name}=${percentEncode(String(value), 'bad-parameter')}`],
  );
  return pairs.length === 0 ? '' : `?${pairs.join('&')}`;
}

/** Escapes a key as one step of a JSON pointer. */
export function pointerStep(key: string | number): string {
  return `/${String(key).replaceAll('~', '~0').replaceAll('/', '~1')}`;
}

// URLSearchParams is not used, because it silently replaces a lone surrogate and so names something else.
function percentEncode(text: string, code: ErrorCode): string {
  try {
    return encodeURIComponent(text);
  } catch {
    throw new RootsetError(code, `${JSON.stringify(text)} has a lone surrogate, which a URL cannot carry`);
  }
}
