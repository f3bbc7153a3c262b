// The iterations that the HTTP scenarios mix.

/** @import {Run} from './heap.js' */
import { check } from 'k6';
import { order, ownRoot } from './documents.js';
import { call } from './heap.js';

/**
 * Replaces a document, edits it and reads it back.
 * @param {Run} run
 */
export function churn({ heap }) {
  const path = `${heap}/roots/${ownRoot()}`;
  const document = order();
  call('PUT', path, { op: 'write', body: document });
  call('PATCH', path, { op: 'write', body: [{ op: 'replace', path: '/status', value: 'paid' }] });
  check(call('GET', path, { op: 'read' }), {
    'what was written reads back': (answer) => answer.body === JSON.stringify({ ...document, status: 'paid' }),
  });
}

/**
 * Makes a cycle and drops it: garbage that reference counting would never free.
 * @param {Run} run
 */
export function dropCycle({ heap }) {
  const path = `${heap}/roots/ring-${ownRoot()}`;
  call('PUT', `${path}?format=graph`, { op: 'write', body: { $id: 'first', next: { next: { $ref: 'first' } } } });
  check(call('GET', `${path}?format=graph`, { op: 'read' }), {
    'a cycle reads back as a cycle': (answer) => {
      const ring = answer.status === 200 ? JSON.parse(answer.body) : {};
      return ring.$id !== undefined && ring.next?.next?.$ref === ring.$id;
    },
  });
  call('DELETE', path, { op: 'write' });
}

/**
 * Stores a document under a lease that is left to expire.
 * @param {Run} run
 */
export function abandonLease({ heap }) {
  const lease = call('POST', `${heap}/leases`, { op: 'write', body: { ttlSeconds: 30 } });
  if (!check(lease, { 'a lease is granted': (answer) => answer.status === 201 })) return;
  const document = order();
  const stored = call('POST', `${heap}/objects?lease=${JSON.parse(lease.body).id}`, { op: 'write', body: document });
  if (!check(stored, { 'a leased object is stored': (answer) => answer.status === 201 })) return;
  check(call('GET', `${heap}/objects/${JSON.parse(stored.body).id}`, { op: 'read' }), {
    'a leased object reads back': (answer) => answer.body === JSON.stringify(document),
  });
}
