import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import type { TestContext } from 'node:test';
import { Rootset } from 'rootset';

export const SERVER_URL = process.env.ROOTSET_URL ?? assert.fail('ROOTSET_URL must name a server to test against');

/** A timeout that a busy machine does not reach. */
export const PATIENT = { timeoutSeconds: 300 };

/** Creates a heap that is dropped after the test. */
export async function freshHeap(t: TestContext): Promise<{ db: Rootset; heap: string }> {
  const heap = `typescript-${randomUUID()}`;
  const db = new Rootset({ url: SERVER_URL, heap, ...PATIENT });
  await db.createHeap({ maxBytes: '64MB' });
  t.after(() => db.dropHeap());
  return { db, heap };
}

/** Advances a watch until it gives a value that passes the test. */
export async function until<T>(watch: AsyncIterator<T>, passes: (value: T) => boolean): Promise<T> {
  for (;;) {
    const next = await watch.next();
    assert.ok(!next.done, 'the watch has ended');
    if (passes(next.value)) return next.value;
  }
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}

export function patternedBytes(size: number): Buffer<ArrayBuffer> {
  return Buffer.alloc(
    size,
    Uint8Array.from({ length: 251 }, (_, i) => i),
  );
}
