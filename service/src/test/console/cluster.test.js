import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inTab, see } from './browser.js';

/** @import { Page } from 'playwright-core' */

/**
 * @param {string} node
 * @param {string} role
 * @param {object} [more]
 */
const replica = (node, role, more) => ({
  node,
  role,
  appliedIndex: 4000,
  lagEntries: 0,
  leaving: false,
  problem: null,
  ...more,
});

const STATUS = {
  node: 'n2',
  format: 2,
  problem: null,
  nodes: [
    { name: 'n1', address: '127.0.0.1:7071', up: false, draining: true },
    { name: 'n2', address: '127.0.0.1:7072', up: true, draining: false },
  ],
  catalog: {
    name: '_catalog',
    leader: 'n2',
    term: 1,
    served: true,
    problem: null,
    replicas: [replica('n2', 'leader')],
  },
  heaps: [
    {
      name: 'default',
      leader: null,
      term: 2,
      served: false,
      problem: 'it has no <b>quorum</b>',
      replicas: [
        replica('n2', 'follower', { lagEntries: 1200 }),
        replica('n1', 'down', { appliedIndex: null, lagEntries: null, leaving: true, problem: 'No space left' }),
      ],
    },
  ],
};

test("a cluster's nodes and replicas are shown, also while it cannot list its heaps", () => {
  const prepare = async (/** @type {Page} */ page) => {
    await page.route('**/v1/cluster', (route) => route.fulfill({ json: STATUS }));
    await page.route('**/console/api/overview', (route) =>
      route.fulfill({ status: 503, json: { code: 'unavailable', detail: 'no quorum' } }),
    );
  };
  return inTab('', { own: {}, prepare, expected: /status of 503/ }, async (page) => {
    await see(page, 'No quorum. Trying again');
    await page.getByRole('link', { name: 'Cluster' }).click();
    await see(page, 'Replicas');
    const rows = await page.locator('tbody tr').all();
    assert.deepEqual(await Promise.all(rows.map((row) => row.locator('td').allTextContents())), [
      ['n1', 'downdraining', '127.0.0.1:7071', '1 replica, leads 0'],
      ['n2 this node', 'up', '127.0.0.1:7072', '2 replicas, leads 1'],
      [
        'default',
        'not servedit has no <b>quorum</b>',
        '2',
        'downleavingNo space left',
        'follower at 4,000, 1,200 behind',
      ],
      ['_catalog', 'served', '1', '', 'leader at 4,000'],
    ]);
  });
});
