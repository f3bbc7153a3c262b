// These tests need no server.

import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { Decimal, Ref, Rootset, Weak } from 'rootset';
import { Baseline } from '../dist/diff.js';
import { ObjectTable } from '../dist/object-table.js';
import { parseJson } from '../dist/parse-json.js';
import { Transaction } from '../dist/transaction.js';
import { deepCopy } from '../dist/update.js';
import { graphs, SEED } from './arbitraries.js';
import { assertSameGraph, chain } from './graphs.js';

const operationsOf = (transaction: Transaction) =>
  (JSON.parse(transaction.finish()) as { ops: Record<string, unknown>[] }).ops;

function encode(value: unknown): unknown {
  const transaction = new Transaction();
  transaction.put({ root: 'r' }, value, { key: 'the value' });
  return operationsOf(transaction)[0]?.value;
}

describe('encoding', () => {
  test('any graph survives encoding and decoding', () => {
    const property = fc.property(graphs, (build) => assertSameGraph(deepCopy(build()), build()));
    fc.assert(property, { seed: SEED, numRuns: 300 });
  });

  test('a chain needs no stack', () => {
    assertSameGraph(deepCopy(chain(20_000)), chain(20_000));
  });

  test('only objects that something refers to have labels', () => {
    const shared = [1];
    assert.deepEqual(encode({ a: {}, b: shared, c: shared }), {
      a: {},
      b: { $id: '1', $values: [1] },
      c: { $ref: '1' },
    });
  });

  test('undefined, holes, toJSON and classes are treated as JSON.stringify treats them', () => {
    class Point {
      x = 1;
    }
    const keyed = { toJSON: (key: string) => key };
    const value = {
      a: undefined,
      b: [undefined, keyed],
      c: new Date(0),
      d: { toJSON: () => undefined },
      e: new Point(),
      f: Array(2),
      keyed,
    };
    assert.deepEqual(encode(value), JSON.parse(JSON.stringify(value)));
  });

  test('a cycle through toJSON stays a cycle', () => {
    const node = { toJSON: (): unknown => ({ self: node }) };
    assert.deepEqual(encode(node), { $id: '1', self: { $ref: '1' } });
  });

  test('a value that cannot be stored is refused with its place', () => {
    const refusals: [unknown, string][] = [
      [NaN, 'NaN'],
      [-Infinity, '-Infinity'],
      [new Map(), 'a value of type Map'],
      [new Set(), 'a value of type Set'],
      [() => 1, 'a value of type Function'],
      [Symbol(), 'a value of type Symbol'],
      [Promise.resolve(), 'a value of type Promise'],
      [new Float32Array(1), 'a value of type Float32Array'],
      [new Weak({}), 'a reference'],
    ];
    for (const [value, what] of refusals) {
      const message = new RegExp(`^Cannot store ${what} at /a~1b/0 of the value`);
      assert.throws(() => encode({ 'a/b': [value] }), { name: 'TypeError', message });
    }
    assert.throws(() => encode(undefined), { message: 'Cannot store undefined as the value' });
  });

  test('a cycle in a Merge Patch or a note is refused', () => {
    const cycle: Record<string, unknown> = {};
    cycle.self = cycle;
    assert.throws(() => new Transaction().patch({}, cycle, { key: 'the patch' }), /a cycle at \/self .*JSON Patch/);
    assert.throws(() => new Transaction().finalizer(new Ref('o_1'), cycle), /a cycle at \/self of the note/);
  });
});

describe('numbers', () => {
  test('a number is native unless that loses something', () => {
    const text = '[0.1,1.10,1e21,9007199254740991,9007199254740992,0.10000000000000000,0.1000000000000000001,1e400]';
    const exact = [
      0.1,
      1.1,
      1e21,
      2 ** 53 - 1,
      2n ** 53n,
      0.1,
      new Decimal('0.1000000000000000001'),
      new Decimal('1e400'),
    ];
    assert.deepEqual(parseJson(text), exact);
    assert.equal(parseJson('-12345678901234567890'), -12345678901234567890n);
  });

  test('strings that look like numbers are left alone', () => {
    const strings = fc.array(fc.string({ unit: fc.constantFrom('"', '\\', ',', ':12345678901234567890', '1e999') }));
    const property = fc.property(strings, (texts) => {
      assert.deepEqual(parseJson(`[${JSON.stringify(texts)},${2n ** 64n}]`), [[...texts], 2n ** 64n]);
    });
    fc.assert(property, { seed: SEED });
  });

  test('decimals compare by value', () => {
    assert.ok(new Decimal('1.10').equals(new Decimal('11e-1')) && new Decimal('-0.0').equals(0));
    assert.ok(!new Decimal('1.1').equals(11) && !new Decimal('1').equals(-1) && !new Decimal('1e400').equals(Infinity));
    assert.throws(() => new Decimal('1,"op":2'), /takes a JSON number/);
  });
});

describe('the diff of an update', () => {
  function changes<T>(stored: unknown, edit: (value: T) => unknown) {
    const table = new ObjectTable();
    const [value] = table.decode([stored]);
    const baseline = new Baseline(table.ids());
    edit(value as T);
    const transaction = new Transaction(table.ids());
    baseline.writeChanges(transaction);
    return operationsOf(transaction);
  }
  const patchOf = (id: string, ...patch: unknown[]) => [{ op: 'patch', id, patch }];
  const list = { $id: 'o_1', $values: Array.from({ length: 100 }, (_, i) => i) };
  type Entries = Record<string, unknown>;

  test('is empty if equal values are assigned', () => {
    const stored = { $id: 'o_1', n: 1, d: new Decimal('1e400'), w: { $weak: 'o_2' }, r: { $ref: 'o_3' } };
    const same = { n: 1, d: new Decimal('10e399'), w: new Weak(new Ref('o_2')), r: new Ref('o_3'), none: undefined };
    assert.deepEqual(
      changes(stored, (map: Entries) => Object.assign(map, same)),
      [],
    );
  });

  test('names only the keys that changed, of only the object that changed', () => {
    const stored = { $id: 'o_1', kept: { $id: 'o_2' }, in: { $id: 'o_3', a: 1, b: 2, c: 3 } };
    assert.deepEqual(
      changes(stored, (map: { in: Entries }) => Object.assign(map.in, { a: '1', b: undefined })),
      patchOf('o_3', { op: 'add', path: '/a', value: '1' }, { op: 'remove', path: '/b' }),
    );
  });

  test('has one operation for one element of a list', () => {
    const edits: [(list: unknown[]) => unknown, unknown][] = [
      [(list) => list.push('x'), { op: 'add', path: '/100', value: 'x' }],
      [(list) => list.unshift('x'), { op: 'add', path: '/0', value: 'x' }],
      [(list) => list.splice(50, 1), { op: 'remove', path: '/50' }],
      [(list) => (list[7] = undefined), { op: 'replace', path: '/7', value: null }],
    ];
    for (const [edit, operation] of edits) assert.deepEqual(changes(list, edit), patchOf('o_1', operation));
  });

  test('skips the equal elements between two changes', () => {
    assert.deepEqual(
      changes(list, (list: number[]) => (list[1] = list[98] = -1)),
      patchOf('o_1', { op: 'replace', path: '/1', value: -1 }, { op: 'replace', path: '/98', value: -1 }),
    );
  });

  test('refers to a stored object that moves', () => {
    assert.deepEqual(
      changes({ $id: 'o_1', a: { $id: 'o_2', n: 1 } }, (map: Entries) => (map.b = [map.a])),
      patchOf('o_1', { op: 'add', path: '/b', value: [{ $ref: 'o_2' }] }),
    );
  });

  test('rewrites an object, without its children, if a patch would be longer', () => {
    const stored = { $id: 'o_1', $values: [{ $id: 'o_2', n: 1 }, ...list.$values] };
    const operations = changes(stored, (list: unknown[]) => list.reverse());
    assert.deepEqual(
      operations.map(({ op }) => op),
      ['put', 'delete'],
    );
    assert.deepEqual(operations[0]?.value, [
      { $id: 'o_1', $values: [...[...list.$values].reverse(), { $ref: 'o_2' }] },
    ]);
  });

  test('refuses bytes that were changed in place, which would be lost', () => {
    const stored = { $id: 'o_1', bytes: { $id: 'o_2', $blob: 'AAH/' } };
    assert.throws(() => changes(stored, (map: { bytes: Uint8Array }) => map.bytes.fill(7)), /a blob is immutable/);
  });
});

test('bad settings are refused with their cause, and no secret is quoted', () => {
  const refusals: [object | string, RegExp][] = [
    ['http://localhost:8080', /takes options/],
    [{ url: 'localhost:8080' }, /looks like http/],
    [{ url: [] }, /is empty/],
    [{ url: 'http://ada:secret@localhost' }, /no user, password/],
    [{ token: 'secret\n' }, /visible ASCII/],
    [{ timeoutSeconds: NaN }, /above 0/],
    [{ timeout: 5 }, /no option 'timeout'/],
    [{ heap: '..' }, /no heap can have the name/],
  ];
  for (const [options, cause] of refusals) {
    const fits = ({ message }: Error) => cause.test(message) && !message.includes('secret');
    assert.throws(() => new Rootset(options as object), fits);
  }
});
