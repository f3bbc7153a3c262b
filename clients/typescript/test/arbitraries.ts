// Random graphs and edits. Each is generated as a function, so that a test can apply it to a model and to the client.

import fc from 'fast-check';
import { Decimal, Weak } from 'rootset';
import { assign, isPlain } from './graphs.js';

export const SEED = 20_240_917;

const keys = fc.oneof(
  fc.constantFrom(
    'a',
    'b',
    '',
    '0',
    '-',
    'a/b~',
    '__proto__',
    'toJSON',
    'length',
    '$id',
    '$$ref',
    '$values',
    '$weak',
    '$blob',
  ),
  fc.string({ unit: 'binary', maxLength: 3 }),
);

const scalars = fc.oneof(
  fc.constantFrom(
    null,
    true,
    false,
    0,
    1,
    '1',
    '\ud800',
    new Decimal('1e400'),
    new Decimal('-0.1000000000000000000001'),
  ),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.bigInt({ min: 2n ** 53n, max: 2n ** 90n }),
  fc.string({ unit: 'binary', maxLength: 5 }),
);

/** Makes a value, given the objects that it may refer to. */
type Maker = (objects: object[]) => unknown;

const makers: fc.Arbitrary<Maker> = fc.oneof(
  scalars.map((scalar) => () => scalar),
  fc.uint8Array({ maxLength: 4 }).map((bytes) => () => bytes.slice()),
  fc.constantFrom<Maker>(
    () => ({}),
    () => [],
    () => [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
  ),
  fc.nat().map(
    (n): Maker =>
      (objects) =>
        objects[n % objects.length],
  ),
  // The top object is always reachable, so a weak reference to it is never cleared.
  fc.constantFrom<Maker>(
    (objects) => new Weak(objects[0] as object),
    () => new Weak(null),
  ),
  fc.nat().map(
    (n): Maker =>
      (objects) =>
        Array.from({ length: 60 }).reduce((inner) => [inner], objects[n % objects.length]),
  ),
);

/** Lists the maps and arrays of a graph, in an order that depends only on its shape. */
function objectsOf(top: object): object[] {
  const objects = new Set([top as Record<string, unknown>]);
  for (const object of objects) {
    for (const key of Object.keys(object).sort()) if (isPlain(object[key])) objects.add(object[key]);
  }
  return [...objects];
}

const edit = fc
  .record({
    which: fc.nat(),
    where: fc.nat(),
    key: keys,
    make: makers,
    kind: fc.constantFrom('add', 'add', 'add', 'set', 'remove', 'reverse'),
  })
  .map(({ which, where, key, make, kind }) => (top: object) => {
    const objects = objectsOf(top);
    const object = objects[which % objects.length] as object;
    if (!Array.isArray(object)) {
      const existing = Object.keys(object).sort();
      const chosen = kind === 'add' ? key : (existing[where % existing.length] ?? key);
      if (kind === 'remove') Reflect.deleteProperty(object, chosen);
      else assign(object, chosen, make(objects));
    } else if (kind === 'reverse') object.reverse();
    else if (kind === 'remove') object.splice(where % (object.length + 1), 1 + (which % 3));
    else object.splice(where % (object.length + 1), kind === 'set' ? 1 : 0, make(objects));
  });

export const edits = fc.array(edit, { maxLength: 25, size: 'max' }).map((all) => (top: object) => {
  for (const apply of all) apply(top);
});

export const graphs = fc.tuple(fc.boolean(), edits).map(([isArray, apply]) => (): object => {
  const top = isArray ? [] : {};
  apply(top);
  return top;
});
