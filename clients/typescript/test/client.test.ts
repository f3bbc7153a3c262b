// What the scenarios do not show of the client, on a server that works.

import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import fc from 'fast-check';
import { Ref, Rootset, RootsetError, Weak } from 'rootset';
import { edits, graphs, SEED } from './arbitraries.js';
import { assertSameGraph, chain, lastOf, type Link } from './graphs.js';
import { collect, freshHeap, PATIENT, patternedBytes, SERVER_URL, until } from './server.js';

test('random edits through update reach the store and a watch as they were made', async (t) => {
  const { db } = await freshHeap(t);
  const property = fc.asyncProperty(graphs, edits, edits, async (build, ...rounds) => {
    const model = build();
    await db.put('r', build());
    const watch = db.watch('r');
    try {
      let seen = await until(watch, () => true);
      for (const edit of rounds) {
        const before = await db.read('r');
        edit(model);
        await db.update('r', edit);
        const after = await db.read('r');
        assertSameGraph(after.value, model);
        if (after.etag !== before.etag) seen = await until(watch, () => watch.revision === after.revision);
        assertSameGraph(seen, model);
      }
    } finally {
      watch.close();
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: 25 });
});

test('64 contending updates all get through', async (t) => {
  const { db } = await freshHeap(t);
  const tasks = Array.from({ length: 64 }, (_, n) => n);
  const lengths = await Promise.all(
    tasks.map((n) => db.update('r', (list) => list.push(n), { initial: [] as number[] })),
  );
  const list = await db.get<number[]>('r');
  assert.deepEqual(
    lengths.map((length) => list[length - 1]),
    tasks,
  );
  assert.equal(list.length, 64);
});

test('an update that always conflicts gives up', async (t) => {
  const { db, heap } = await freshHeap(t);
  await db.put('r', {});
  const hasty = new Rootset({ url: SERVER_URL, heap, timeoutSeconds: 5 });
  // The clock jumps at each conflict, so that the test need not wait for the timeout.
  let now = performance.now();
  t.mock.method(performance, 'now', () => now);
  async function conflict(value: { mine?: true }) {
    value.mine = true;
    await db.incr('r', '/n');
    now += 2000;
  }
  await assert.rejects(hasty.update('r', conflict), { code: 'precondition-failed', op: undefined });
  assert.deepEqual(await db.get('r'), { n: 3 });
});

test('an update leaves its initial value alone, writes nothing if its function fails, and refuses a scalar', async (t) => {
  const { db } = await freshHeap(t);
  const initial = { list: [1] };
  await db.update('r', (value) => value.list.push(2), { initial });
  assert.deepEqual(initial, { list: [1] });
  await assert.rejects(
    db.update('r', (value: typeof initial) => assert.fail(`has ${value.list.push(3)}`)),
    /has 3/,
  );
  assert.deepEqual(await db.get('r'), { list: [1, 2] });
  await db.put('r', 1);
  await assert.rejects(
    db.update('r', () => assert.fail()),
    { code: 'wrong-kind' },
  );
});

test('a Ref is a target wherever a root is', async (t) => {
  const { db } = await freshHeap(t);
  const written = await db.put('r', { in: { n: 1 } });
  const snapshot = await db.read<{ in: object }>('r');
  assert.deepEqual([snapshot.ref(snapshot.value), snapshot.revision], [written.ref, written.revision]);
  assert.throws(() => snapshot.ref({}), /from this snapshot/);
  const byId = snapshot.ref(snapshot.value.in);
  for (const ref of [byId, Ref.root('r', '/in')]) {
    await db.patch(ref, { n: 1 });
    await db.update(ref, (value: { n: number }) => value.n++);
    assert.equal(await db.incr(ref, '/n'), 3);
    assert.deepEqual(await db.query(ref, '$.n'), [{ path: '/n', value: 3 }]);
    assert.deepEqual(await db.why(ref), { reachable: true, root: 'r', path: '/in' });
    assert.deepEqual((await db.put('alias', ref)).ref, byId);
    await db.delete('alias');
  }
  assert.equal(await db.find(Ref.root('r', '/out')), undefined);
  assert.throws(() => new Ref('r'), { code: 'bad-name' });
});

test('conditions guard puts, patches, deletes and batches', async (t) => {
  const { db } = await freshHeap(t);
  await db.put('r', { n: 1 });
  const stale = { ifMatch: (await db.read('r')).etag };
  await db.patch('r', { n: 2 }, stale);
  const failed = { code: 'precondition-failed', status: 412 };
  await assert.rejects(db.put('r', 1, stale), failed);
  await assert.rejects(db.patch('r', { n: 3 }, stale), failed);
  await assert.rejects(db.delete('r', stale), failed);
  await assert.rejects(db.batch().put('s', 1).check('r', stale).commit(), { ...failed, op: 1 });
  assert.deepEqual([await db.find('r'), await db.find('s')], [{ n: 2 }, undefined]);
});

test('a root keeps or renews its lease, and a misspelt lifetime is refused', async (t) => {
  const { db } = await freshHeap(t);
  const { lease } = await db.put('r', 1, { ttlSeconds: 600 });
  assert.equal((await db.put('r', 2, { lease: 'keep' })).lease, lease);
  assert.equal((await db.renew('r')).id, lease);
  assert.equal((await db.renew('r', { ttlSeconds: 60 })).ttlSeconds, 60);
  await assert.rejects(db.put('s', 1, { ttl: 5 } as object), /no field 'ttl'/);
  await assert.rejects(db.put('s', 1, { ttlSeconds: NaN }), /NaN as ttlSeconds/);
});

test('one Merge Patch may be used twice in a batch, and each get shows its own point', async (t) => {
  const { db } = await freshHeap(t);
  const done = { state: { done: true } };
  const batch = db
    .batch()
    .put('a', { state: { n: 1 } })
    .put('b', { state: { n: 2 } }, { ttlSeconds: 600 });
  batch
    .get('a')
    .patch('a', done)
    .patch('b', done)
    .patch('b', [{ op: 'incr', path: '/state/n', value: 5 }])
    .get('a')
    .get('b');
  const { results, sums, leases } = await batch.commit();
  assert.deepEqual(results, [{ state: { n: 1 } }, { state: { n: 1, done: true } }, { state: { n: 7, done: true } }]);
  assert.deepEqual([sums, [...leases.keys()]], [[7], ['b']]);
});

test('the operand of a test compares by value, also if the patch stores it too', async (t) => {
  const { db } = await freshHeap(t);
  const value = { n: [1] };
  await db.put('r', { a: value });
  await db.patch('r', [
    { op: 'add', path: '/b', value },
    { op: 'test', path: '/a', value },
  ]);
  assertSameGraph(await db.get('r'), { a: { n: [1] }, b: { n: [1] } });
});

test('listings and queries go past the size of a page', async (t) => {
  const { db } = await freshHeap(t);
  const names = Array.from({ length: 1500 }, (_, n) => `r${1000 + n}`);
  await names.reduce((batch, name) => batch.put(name, 1), db.batch()).commit();
  assert.deepEqual(
    (await collect(db.roots())).map(({ name }) => name),
    names,
  );
  assert.equal((await db.queryRoots('r', '$.*')).length, 1500);
  assert.equal((await db.queryRoots('r', '$.*', { limit: 3 })).length, 3);
  await assert.rejects(db.queryRoots('r', undefined as never), /JSONPath in a string/);
});

test('heaps are apart, and report on themselves', async (t) => {
  const [{ db }, { heap }] = [await freshHeap(t), await freshHeap(t)];
  await db.heap(heap).put('r', [[]]);
  assert.deepEqual([(await db.stats()).roots, (await db.heap(heap).stats()).roots], [0, 1]);
  assert.equal((await db.heap(heap).retainers())[0]?.retainedObjects, 2);
  await assert.rejects(db.heap(`${heap}-x`).get('r'), { code: 'no-such-heap' });
  await assert.rejects(db.get('\ud800'), { code: 'bad-name' });
  assert.equal((await new Rootset({ url: `${SERVER_URL}/`, heap, ...PATIENT }).stats()).roots, 1);
});

test('a blob comes from bytes, a Blob or a Node stream, whose error is passed on', async (t) => {
  const { db } = await freshHeap(t);
  const bytes = patternedBytes(600_000);
  for (const source of [bytes, new Blob([bytes]), Readable.from([bytes.subarray(0, 5), bytes.subarray(5)])]) {
    assert.ok(bytes.equals(await buffer(await db.openBlob(await db.putBlob(source)))));
  }
  const failure = new Error('the disk fails');
  await assert.rejects(db.putBlob(new ReadableStream({ pull: (stream) => stream.error(failure) })), failure);
  await assert.rejects(db.putBlob(Readable.from(['text'])), /must give Uint8Arrays/);
  await assert.rejects(db.putBlob('text' as never), /is made from a Uint8Array/);
});

test('a watch keeps its objects, and changes them only while it is advanced', async (t) => {
  const { db } = await freshHeap(t);
  await db.put('r', { in: { n: 1 } });
  const watch = db.watch<{ in: { n: number } }>('r');
  const inner = (await until(watch, Boolean))?.in;
  await db.incr('r', '/in/n');
  const { revision } = await db.put('r', { in: Ref.root('r', '/in'), rebound: true });
  assert.deepEqual(inner, { n: 1 });
  assert.equal((await until(watch, () => watch.revision === revision))?.in, inner);
  assert.deepEqual(inner, { n: 2 });
  watch.close();
});

test('a weak reference in a watch follows its target into the view and out of it', async (t) => {
  const { db } = await freshHeap(t);
  const { ref } = await db.put('x', {});
  await db.put('r', { weak: new Weak(ref as Ref) });
  const watch = db.watch<{ weak: Weak; strong?: object }>('r');
  const view = await until(watch, Boolean);
  await db.patch('r', { strong: ref });
  await until(watch, () => view?.strong !== undefined);
  assert.equal(view?.weak.target, view?.strong);
  await db.patch('r', { strong: null });
  await until(watch, () => view?.strong === undefined);
  assert.deepEqual(view?.weak.target, ref);
  watch.close();
});

test('a watch of an object fails when that is collected', async (t) => {
  const { db } = await freshHeap(t);
  const watch = db.watch((await db.put('r', {})).ref as Ref);
  await watch.next();
  await db.delete('r');
  await db.gc();
  await assert.rejects(watch.next(), { code: 'collected' });
});

test('a watch that is waiting ends when it is closed, and fails when it is aborted', async (t) => {
  const { db } = await freshHeap(t);
  const stop = new AbortController();
  const [closed, aborted] = [db.watch('r'), db.watch('r', { signal: stop.signal })];
  await Promise.all([closed.next(), aborted.next()]);
  const waiting = [closed.next(), aborted.next()] as const;
  closed.close();
  stop.abort(new Error('enough'));
  await assert.rejects(waiting[1], /enough/);
  assert.equal((await waiting[0]).done, true);
});

test('a large blob at the far end of a chain is read as a Ref', async (t) => {
  const { db } = await freshHeap(t);
  const file = await db.putBlob(patternedBytes(70_000));
  const first = chain(1500) as Link;
  Object.assign(lastOf(first), { file });
  await db.put('r', first);
  assert.deepEqual(lastOf(await db.get<Link>('r')), { n: 1499, next: null, file });
});

test("a handler's error ends the cleaner even if it is one that the cleaner outlives", async (t) => {
  const { db } = await freshHeap(t);
  const object = {};
  await db.batch().put('r', object).finalizer(object, null).delete('r').commit();
  await db.gc();
  const failure = new RootsetError('unavailable', 'another store is down');
  await assert.rejects(
    db.clean(() => Promise.reject(failure)),
    (error) => error === failure,
  );
  assert.equal((await db.stats()).leases, 0);
});
