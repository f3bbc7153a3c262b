// The iterations that the HTTP scenarios mix.

import { check } from 'k6';
import { order, ownRoot } from './documents.js';
import { call } from './heap.js';
import { iteration } from './iteration.js';

/** Replaces a document, edits it and reads it back. */
export const churn = iteration(({ heap }) => {
  const path = `${heap}/roots/${ownRoot()}`;
  const document = order();
  call('PUT', path, { op: 'write', body: document });
  call('PATCH', path, { op: 'write', body: [{ op: 'replace', path: '/status', value: 'paid' }] });
  check(call('GET', path, { op: 'read' }), {
    'what was written reads back': (answer) => answer.body === JSON.stringify({ ...document, status: 'paid' }),
  });
});

/** Makes a cycle and drops it: garbage that reference counting would never free. */
export const dropCycle = iteration(({ heap }) => {
  const path = `${heap}/roots/${ownRoot()}-ring`;
  call('PUT', `${path}?format=graph`, { op: 'write', body: { $id: 'first', next: { next: { $ref: 'first' } } } });
  check(call('GET', `${path}?format=graph`, { op: 'read' }), {
    'a cycle reads back as a cycle': (answer) => {
      const ring = answer.status === 200 ? JSON.parse(answer.body) : {};
      return ring.$id !== undefined && ring.next?.next?.$ref === ring.$id;
    },
  });
  call('DELETE', path, { op: 'write' });
});

/** Stores a document under a lease that is left to expire. */
export const abandonLease = iteration(({ heap }) => {
  const lease = call('POST', `${heap}/leases`, { op: 'write', body: { ttlSeconds: 30 } });
  if (!check(lease, { 'a lease is granted': (answer) => answer.status === 201 })) return;
  const document = order();
  const stored = call('POST', `${heap}/objects?lease=${JSON.parse(lease.body).id}`, { op: 'write', body: document });
  if (!check(stored, { 'a leased object is stored': (answer) => answer.status === 201 })) return;
  check(call('GET', `${heap}/objects/${JSON.parse(stored.body).id}`, { op: 'read' }), {
    'a leased object reads back': (answer) => answer.body === JSON.stringify(document),
  });
});

/** Keeps an order in the cache, adds to it with a write that is sent twice, and finds the changed line by a query. */
export const countAndFind = iteration(({ heap }) => {
  const path = `${heap}/roots/${ownRoot()}-cached`;
  const document = order();
  call('PUT', `${path}?evictable=true`, { op: 'write', body: document });
  const more = {
    op: 'write',
    body: [{ op: 'incr', path: '/lines/0/quantity', value: 100 }],
    headers: { 'idempotency-key': document.number },
  };
  const first = call('PATCH', path, more);
  check(call('PATCH', path, more), {
    'a repeat gets the first answer': (answer) => answer.status === 200 && answer.body === first.body,
  });
  check(call('GET', `${path}?query=${encodeURIComponent('$.lines[?@.quantity > 100].quantity')}`, { op: 'read' }), {
    'a repeat is not applied': (answer) =>
      answer.body === JSON.stringify({ matches: [{ path: '/lines/0/quantity', value: 101 }] }),
  });
});
