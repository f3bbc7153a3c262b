import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { describe, test, type TestContext } from 'node:test';
import { inspect } from 'node:util';
import { Rootset, type RootsetOptions } from 'rootset';
import {
  cutAfter,
  deadUrl,
  errorPage,
  type Fault,
  FaultProxy,
  freeze,
  loseAnswer,
  passOn,
  refuse,
} from './fault-proxy.js';
import { chain, lastOf, type Link } from './graphs.js';
import { freshHeap, PATIENT, patternedBytes, SERVER_URL, until } from './server.js';

/** Gives a heap with two clients: `direct`, and `db`, which goes through the proxy. */
async function behindProxy(t: TestContext, options: RootsetOptions = {}) {
  const { db: direct, heap } = await freshHeap(t);
  const proxy = await FaultProxy.start(t);
  return { direct, heap, proxy, db: new Rootset({ url: proxy.url, heap, ...PATIENT, ...options }) };
}

const unavailable = refuse(503, 'unavailable');

describe('faults', { concurrency: 3 }, () => {
  test('an incr whose answer is lost or cut short counts once', async (t) => {
    const { db, direct, proxy } = await behindProxy(t);
    await direct.put('r', {});
    proxy.next(/batch/, loseAnswer, cutAfter(5));
    assert.equal(await db.incr('r', '/n'), 1);
    assert.equal(proxy.seen.length, 3);
    assert.equal(await db.incr('r', '/n'), 2);
  });

  test('a write is sent again with the same key and bytes after 408, 502, 503 and 504', async (t) => {
    const { db, proxy } = await behindProxy(t);
    proxy.next(/batch/, refuse(408, 'request-timeout'), errorPage(502), unavailable, refuse(504, 'outcome-unknown'));
    assert.equal((await db.put('r', chain(100))).revision, 1);
    const sent = proxy.seen.map(({ headers, body }) => [headers['idempotency-key'], body]);
    assert.ok(sent[0]?.[0]);
    assert.deepEqual(sent, Array(5).fill(sent[0]));
  });

  test('giving up tells whether the write may have been applied', async (t) => {
    const { db, heap, proxy } = await behindProxy(t);
    // A Retry-After beyond the timeout makes the client give up at once.
    const hopeless = refuse(503, 'unavailable', { 'Retry-After': '3600' });
    proxy.next(/./, unavailable, hopeless, loseAnswer, hopeless, errorPage(502), hopeless, loseAnswer, hopeless);
    await assert.rejects(db.put('r', 1), { code: 'unavailable', status: 503 });
    await assert.rejects(db.put('r', 1), { code: 'outcome-unknown' });
    await assert.rejects(db.put('r', 1), { code: 'outcome-unknown' });
    await assert.rejects(db.get('r'), { code: 'unavailable' });
    const nowhere = new Rootset({ url: await deadUrl(t), heap, timeoutSeconds: 0.1 });
    await assert.rejects(nowhere.get('r'), { code: 'unavailable' });
  });

  test('other refusals are typed and not retried, and a redirect is not followed', async (t) => {
    const { db, proxy } = await behindProxy(t);
    proxy.next(
      /./,
      refuse(409, 'from-the-future'),
      errorPage(500),
      errorPage(307, { Location: '/v1' }),
      errorPage(200),
    );
    await assert.rejects(db.get('r'), { name: 'RootsetError', code: 'from-the-future', detail: 'from the proxy' });
    for (const status of [500, 307, 200]) await assert.rejects(db.get('r'), { code: 'unexpected-answer', status });
    assert.equal(proxy.seen.length, 4);
  });

  test('the client passes over a dead URL and a busy one, and stays with the one that works', async (t) => {
    const { heap, proxy } = await behindProxy(t);
    proxy.always(/./, refuse(503, 'unavailable', { 'Retry-After': '3600' }));
    const db = new Rootset({ url: [await deadUrl(t), proxy.url, SERVER_URL], heap, ...PATIENT });
    await db.put('r', 1);
    assert.equal(await db.heap(heap).get('r'), 1);
    assert.equal(proxy.seen.length, 1);
  });

  test('a frozen node does not use up the timeout', async (t) => {
    const { direct, heap, proxy } = await behindProxy(t);
    await direct.put('r', 1);
    proxy.always(/./, freeze);
    assert.equal(await new Rootset({ url: [proxy.url, SERVER_URL], heap, timeoutSeconds: 9 }).get('r'), 1);
  });

  test('a call that is waiting can be aborted', async (t) => {
    const { db, proxy } = await behindProxy(t);
    const stop = new AbortController();
    proxy.always(/./, () => stop.abort(new Error('enough')));
    await assert.rejects(db.get('r', { signal: stop.signal }), /enough/);
    await assert.rejects(db.put('r', 1, { signal: stop.signal }), /enough/);
    assert.equal(proxy.seen.length, 1);
  });

  test('the token is sent, and never shown', async (t) => {
    const { db, proxy } = await behindProxy(t, { token: 'open-sesame' });
    proxy.next(/./, errorPage(401), errorPage(200), errorPage(502, { 'Retry-After': '3600' }));
    const shown: unknown[] = [db, db.batch(), db.watch('r'), JSON.stringify(db)];
    for (let i = 0; i < 3; i++) shown.push(await db.get('r').catch((error: unknown) => error));
    assert.deepEqual(
      proxy.seen.map(({ headers }) => headers.authorization),
      Array(3).fill('Bearer open-sesame'),
    );
    assert.doesNotMatch(inspect(shown, { depth: null, showHidden: true }), /sesame/);
  });

  test("a URL's path is a prefix of every route", async (t) => {
    const { heap, proxy } = await behindProxy(t);
    proxy.next(/./, refuse(404, 'no-such-root'));
    await new Rootset({ url: `${proxy.url}/store/`, heap, ...PATIENT }).find('a/b');
    assert.equal(proxy.seen[0]?.line, `GET /store/v1/heaps/${heap}/roots/a%2Fb?format=graph`);
  });

  test('a deep read starts again if the graph changes between its requests', async (t) => {
    const { db, direct, proxy } = await behindProxy(t);
    await direct.put('r', chain(1500));
    proxy.next(/objects/, async (...exchange) => {
      await direct.update('r', (first: Link) => (first.n = lastOf(first).n = -1));
      await passOn(...exchange);
    });
    const first = await db.get<Link>('r');
    assert.deepEqual([first.n, lastOf(first).n], [-1, -1]);
  });

  test('a watch reconnects and misses nothing', async (t) => {
    const { db, direct, proxy } = await behindProxy(t);
    await direct.put('r', { in: { n: 0 }, deep: chain(1500) });
    const { etag } = await direct.read('r');
    const watch = db.watch<{ in: { n: number }; deep: Link }>('r');
    const view = (await until(watch, Boolean)) ?? assert.fail();
    const [inner, last] = [view.in, lastOf(view.deep)];
    const stream =
      (text: string): Fault =>
      (response) =>
        response.writeHead(200, { 'Content-Type': 'text/event-stream' }).end(text);
    const errorEvent = stream('event: error\ndata: {"code":"unavailable"}\n\n');
    proxy.next(/changes=true/, errorPage(502), errorEvent, stream('event: value\nid: "half"\ndata: {"revision":'));
    proxy.dropConnections();
    await direct.update('r', (value: typeof view) => (value.in.n = lastOf(value.deep).n = 7));
    assert.equal(await until(watch, () => inner.n === 7), view);
    assert.equal(last.n, 7);
    const resumedFrom = proxy.seen
      .filter(({ line }) => /changes=true/.test(line))
      .map(({ headers }) => headers['last-event-id']);
    assert.deepEqual(resumedFrom, [undefined, etag, etag, etag, etag]);
    await direct.incr('r', '/in/n');
    await until(watch, () => inner.n === 8);
    watch.close();
  });

  test('a watch that never connects gives up', async (t) => {
    const watch = new Rootset({ url: await deadUrl(t), timeoutSeconds: 0.1 }).watch('r');
    await assert.rejects(watch.next(), { code: 'unavailable' });
  });

  test('a download that breaks off goes on from there, also if the range is ignored', async (t) => {
    const { db, direct, proxy } = await behindProxy(t);
    const bytes = patternedBytes(300_000);
    const blob = await direct.putBlob(bytes);
    // A break drops what fetch has buffered, so each comes only when the test has read a chunk of that answer.
    const ignoreRange: Fault = (response) => response.writeHead(200).write(bytes.subarray(0, 200_000));
    const stall: Fault = (response) =>
      response.writeHead(200, { 'Content-Length': bytes.length }).write(bytes.subarray(0, 1000));
    proxy.next(/blobs/, stall, ignoreRange);
    const chunks: Uint8Array[] = [];
    for await (const chunk of await db.openBlob(blob)) {
      chunks.push(chunk);
      if (proxy.seen.length < 3) proxy.dropConnections();
    }
    assert.ok(bytes.equals(Buffer.concat(chunks)));
    assert.match(proxy.seen.at(-1)?.headers.range ?? '', /^bytes=[1-9]\d*-$/);
  });

  test('an upload is sent again only if its source can be read again', async (t) => {
    const { db, heap, proxy } = await behindProxy(t);
    const bytes = patternedBytes(600_000);
    proxy.next(/POST/, loseAnswer, passOn, loseAnswer);
    assert.ok(bytes.equals(await buffer(await db.openBlob(await db.putBlob(new Blob([bytes]))))));
    assert.equal((await db.stats()).objects, 1);
    await assert.rejects(db.putBlob(Readable.from([bytes])), {
      code: 'outcome-unknown',
      detail: /cannot be sent again/,
    });
    const failingOver = new Rootset({ url: [await deadUrl(t), SERVER_URL], heap, ...PATIENT });
    assert.ok(bytes.equals(await buffer(await db.openBlob(await failingOver.putBlob(Readable.from([bytes]))))));
  });

  test('a lost lease aborts its signal and fails its block', async (t) => {
    const { db, heap } = await behindProxy(t);
    const revoke = (id: string) => fetch(`${SERVER_URL}/v1/heaps/${heap}/leases/${id}`, { method: 'DELETE' });
    const noticed = db.lease(1, ({ id, signal }) => Promise.all([once(signal, 'abort'), revoke(id)]));
    await assert.rejects(noticed, { code: 'no-such-lease' });
    await assert.rejects(
      db.lease(600, ({ id }) => revoke(id)),
      { code: 'no-such-lease' },
    );
    await assert.rejects(
      db.lease(600, ({ id }) => revoke(id).then(() => assert.fail('its own'))),
      /its own/,
    );
  });

  test('a lease that cannot be renewed counts as lost', async (t) => {
    const { db, proxy } = await behindProxy(t);
    proxy.always(/renew/, refuse(503, 'unavailable', { 'Retry-After': '3600' }));
    const block = db.lease(1, ({ signal }) => once(signal, 'abort'));
    await assert.rejects(block, { code: 'no-such-lease', detail: /could not be renewed/ });
  });

  test('the cleaner outlives an outage and the loss of its lease, and acknowledges its work when stopped', async (t) => {
    const { db, direct, proxy } = await behindProxy(t);
    const object = {};
    await direct.batch().put('r', object).finalizer(object, 'file').delete('r').commit();
    await direct.gc();
    proxy.next(/claims/, refuse(503, 'unavailable', { 'Retry-After': '3600' }), refuse(404, 'no-such-lease'));
    const stop = new AbortController();
    const cleaning = db.clean<string>(({ note }) => stop.abort(new Error(`cleaned ${note}`)), { signal: stop.signal });
    await assert.rejects(cleaning, /cleaned file/);
    const { pendingEvents, leases } = await direct.stats();
    assert.deepEqual({ pendingEvents, leases }, { pendingEvents: 0, leases: 0 });
  });
});
