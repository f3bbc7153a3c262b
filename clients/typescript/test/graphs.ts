// Builds and compares graphs without recursion, which `assert.deepEqual` cannot do; nor does that compare sharing.

import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { Decimal, Ref, Weak } from 'rootset';

/** Stands for any `Ref` in an expected graph. */
export const ANY_REF = new Ref('o_any');

export interface Link {
  n: number;
  next: Link | null;
}

export function chain(length: number): Link | null {
  let next: Link | null = null;
  for (let n = length - 1; n >= 0; n--) next = { n, next };
  return next;
}

export function lastOf(link: Link): Link {
  while (link.next) link = link.next;
  return link;
}

export function assign(container: object, key: string | number, value: unknown): void {
  Object.defineProperty(container, key, { value, writable: true, enumerable: true, configurable: true });
}

export function assertSameGraph(actual: unknown, expected: unknown): void {
  assert.equal(difference(actual, expected), undefined);
}

/** Describes the first place where the objects of two graphs do not correspond one to one. */
export function difference(actualTop: unknown, expectedTop: unknown): string | undefined {
  const counterparts = new Map<unknown, unknown>();
  const matched = new Set<unknown>();
  const pairs: [unknown, unknown, string][] = [[actualTop, expectedTop, 'the top']];
  for (let pair = pairs.pop(); pair; pair = pairs.pop()) {
    const [actual, expected, key] = pair;
    const mismatch = () => `at ${key}: ${inspect(actual)} instead of ${inspect(expected)}`;
    if (expected instanceof Weak && actual instanceof Weak) {
      pairs.push([actual.target, expected.target, key]);
    } else if (!isPlain(expected) || !isPlain(actual)) {
      if (!isSameLeaf(actual, expected)) return mismatch();
    } else if (counterparts.has(expected) || matched.has(actual)) {
      if (counterparts.get(expected) !== actual) return `other sharing ${mismatch()}`;
    } else {
      counterparts.set(expected, actual);
      matched.add(actual);
      const keys = Object.keys(expected);
      if (Array.isArray(actual) !== Array.isArray(expected) || Object.keys(actual).length !== keys.length)
        return mismatch();
      if (!keys.every((name) => Object.hasOwn(actual, name))) return mismatch();
      for (const name of keys) pairs.push([actual[name], expected[name], name]);
    }
  }
  return undefined;
}

export function isPlain(value: unknown): value is Record<string, unknown> {
  return (
    Array.isArray(value) || (typeof value === 'object' && !!value && Object.getPrototypeOf(value) === Object.prototype)
  );
}

function isSameLeaf(actual: unknown, expected: unknown): boolean {
  if (expected === ANY_REF) return actual instanceof Ref;
  if (expected instanceof Uint8Array) return actual instanceof Uint8Array && Buffer.compare(actual, expected) === 0;
  if (!(expected instanceof Decimal)) return actual === expected;
  return (
    (typeof actual === 'number' || typeof actual === 'bigint' || actual instanceof Decimal) && expected.equals(actual)
  );
}
