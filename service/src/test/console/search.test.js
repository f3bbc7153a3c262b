import assert from 'node:assert/strict';
import { test } from 'node:test';
import { click, inTab, region, see, selected } from './browser.js';
import { api, heapWith } from './server.js';

test('a query, a text or an id is searched for, and a match leads into the tree', async (t) => {
  const users = Array.from({ length: 300 }, (_, index) => ({ name: `user ${index}`, age: index }));
  const address = await heapWith(t, 'search', {
    club: JSON.stringify({ users }),
    notes: '["costs $5 (a.b)","costs $5 (aXb)"]',
  });
  await inTab(address, { expected: /status of 400/ }, async (page) => {
    const matches = region(page, 'Matches');
    const search = async (/** @type {string} */ text) => {
      await page.getByRole('searchbox', { name: 'Search' }).fill(text);
      await page.keyboard.press('Enter');
    };
    await selected(page, 'club');
    await search('$.users[?@.age >= 240]');
    await see(matches, 'Matches 1–50, and more');
    await click(matches, 'Next matches');
    await matches.getByRole('link', { name: /^\/users\/295 .*"user 295"/ }).click();
    await selected(page, '295 {2} {name: "user 295"');
    await see(matches, 'Matches 51–60');
    await api('PATCH', '/search/roots/club', '[{"op":"replace","path":"/users/0/age","value":999}]');
    await see(matches, 'Matches 51–61');

    await search('$.users[?');
    await see(matches.locator('.failed'), /column/);
    await search('s $5 (a.b)');
    await see(matches, 'No match');
    await page.getByLabel('Where to search').selectOption('All roots');
    await see(matches, '1 match');
    await matches.getByRole('link').click();
    await selected(page, '0 "costs $5 (a.b)"');

    const { $id } = JSON.parse(await api('GET', '/search/roots/club?path=/users/7&depth=0'));
    await search($id);
    await selected(page, `${$id} {2}`);
    assert.deepEqual((await page.getByRole('treeitem').allTextContents()).slice(1), ['name "user 7"', 'age 7']);
  });
});
