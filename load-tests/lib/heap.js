// Each test works in a heap of its own, so it leaves a server's data alone and can count what is reclaimed.

/** @import {RefinedResponse} from 'k6/http' */
import { check, fail } from 'k6';
import http from 'k6/http';
import { OWN_ROOTS } from './documents.js';
import { credentials, heapSize, url } from './settings.js';

/** @typedef {{heap: string, witness: string}} Run What `setup` hands on: the heap, and the id of a rooted object. */
/** @typedef {RefinedResponse<'text'>} Answer */

/**
 * @param {string} method
 * @param {string} path below /v1/heaps
 * @param {{op: string, body?: unknown, expect?: number[], headers?: Record<string, string>}} request `op` groups the
 *   timings; `expect` replaces 2xx
 * @returns {Answer}
 */
export function call(method, path, { op, body, expect, headers }) {
  return http.request(method, `${url}/v1/heaps/${path}`, body === undefined ? null : JSON.stringify(body), {
    headers: { ...credentials, ...headers, 'content-type': 'application/json' },
    // Without a name, k6 keeps one time series for each URL.
    tags: { op, name: op },
    responseType: 'text',
    responseCallback: http.expectedStatuses(...(expect ?? [{ min: 200, max: 299 }])),
  });
}

/**
 * A request that the test cannot go on without.
 * @param {string} method
 * @param {string} path
 * @param {unknown} [body]
 */
export function administer(method, path, body) {
  const answer = call(method, path, { op: 'admin', body });
  if (answer.status < 200 || answer.status > 299) {
    fail(`${method} ${url}/v1/heaps/${path}: ${answer.status} ${answer.body || answer.error}`);
  }
  return answer.body ? JSON.parse(answer.body) : {};
}

const WITNESS = { written: 'before the load', survives: ['every', 'cycle'] };

/** @returns {Run} */
export function setup() {
  const heap = `load-${Date.now().toString(36)}-${Math.random().toString(36).slice(2, 8)}`;
  administer('PUT', heap, { maxBytes: heapSize });
  return { heap, witness: administer('PUT', `${heap}/roots/witness`, WITNESS).id };
}

/** @param {Run} run */
export function teardown({ heap, witness }) {
  try {
    administer('POST', `${heap}/gc`);
    check(call('GET', `${heap}/objects/${witness}`, { op: 'admin' }), {
      'a rooted object outlives the load': (answer) => answer.body === JSON.stringify(WITNESS),
    });
    releaseEverything(heap);
    administer('POST', `${heap}/gc`);
    check(administer('GET', `${heap}/stats`), { 'all garbage is reclaimed': (stats) => stats.objects === 0 });
    check(call('GET', `${heap}/objects/${witness}`, { op: 'admin', expect: [410] }), {
      'a collected object answers 410': (answer) => answer.status === 410,
    });
  } finally {
    administer('DELETE', heap);
  }
}

/** @param {string} heap */
function releaseEverything(heap) {
  for (const prefix of [OWN_ROOTS, 'witness']) {
    administer('DELETE', `${heap}/roots?prefix=${prefix}`);
  }
  for (let leases; (leases = administer('GET', `${heap}/leases`).leases).length > 0;) {
    for (const { id } of leases) {
      call('DELETE', `${heap}/leases/${id}`, { op: 'admin', expect: [204, 404] }); // It may have just expired.
    }
  }
}
