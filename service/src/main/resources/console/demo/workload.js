// What the demo writes: a few things that last, sessions that live a while, and scratch work that dies at once.

/** The root that marks a heap as the demo's own. */
export const MARKER = 'this-is-a-demo';

const PRODUCTS = 8_000;
const SESSIONS = 150;
const SCRATCH_OBJECTS = 400;

/**
 * @template T
 * @param {number} length
 * @param {(index: number) => T} make
 */
const listOf = (length, make) => Array.from({ length }, (_, index) => make(index));

/** A small graph with one of everything: sharing, a cycle, a weak reference and a blob. */
const BUILD = {
  $id: 'build',
  name: 'nightly',
  first: {
    $id: 'compile',
    step: 'compile',
    env: { $id: 'env', os: 'linux', cores: 2, build: { $ref: 'build' } },
    next: { $ref: 'test' },
  },
  last: { $id: 'test', step: 'test', env: { $ref: 'env' }, after: { $weak: 'compile' } },
  log: { $blob: btoa('compiled, tested, shipped\n'.repeat(40)) },
  passed: true,
};

/** @param {object[]} ops */
const batch = (...ops) => JSON.stringify({ ops });

export const marking = () =>
  batch({ op: 'put', root: MARKER, value: 'The console made this heap, and drops it when the demo is removed.' });

export function seed() {
  const products = listOf(PRODUCTS, (index) => [
    `sku-${index}`,
    { name: `Product ${index}`, cents: 99 + ((index * 37) % 9900), sizes: ['s', 'm'] },
  ]);
  return batch(
    { op: 'put', root: 'build', value: BUILD },
    { op: 'put', root: 'catalogue', value: Object.fromEntries(products) },
    { op: 'put', root: 'sessions', value: {} },
    { op: 'put', root: 'scratch', value: {} },
  );
}

/**
 * Replaces the scratch work, a cycle that counting references would never free, and the oldest session.
 * @param {number} turn
 */
export function churn(turn) {
  const rows = listOf(SCRATCH_OBJECTS, (row) => ({
    row,
    job: { $ref: 'job' },
    text: `${turn}:${row} `.padEnd(160, '.'),
  }));
  const cart = listOf(20, (line) => ({
    product: { $ref: `root:catalogue#/sku-${(turn * 131 + line * 17) % PRODUCTS}` },
    quantity: 1 + (line % 3),
  }));
  return batch(
    { op: 'put', root: 'scratch', value: { $id: 'job', turn, rows } },
    {
      op: 'patch',
      root: 'sessions',
      patch: [{ op: 'add', path: `/session-${turn % SESSIONS}`, value: { turn, cart } }],
    },
  );
}
