import assert from 'node:assert/strict';
import { test } from 'node:test';
import { click, confirm, inTab, press, region, see, selected } from './browser.js';
import { api, heapWith } from './server.js';

test('roots are paged, filtered, ranked and reached by the keyboard', async (t) => {
  const address = await heapWith(t, 'roots', { zeppelin: JSON.stringify(Array(500).fill({})) });
  const ops = Array.from({ length: 120 }, (_, index) => ({ op: 'put', root: `many/${index}`, value: index }));
  await api('POST', '/roots/batch', JSON.stringify({ ops }));
  await inTab(address, {}, async (page) => {
    const roots = region(page, 'Roots');
    await see(roots, 'What each alone retains');
    await click(roots, 'More');
    await see(roots, 'zeppelin');
    await page.getByLabel('Order of the roots').focus();
    await press(page, ['Tab', 'End', 'Enter'], 'zeppelin');
    await selected(page, 'zeppelin [500]');
    await page.getByLabel('Order of the roots').selectOption('Largest');
    assert.match((await roots.locator('.holder').first().textContent()) ?? '', /^zeppelin.*501 objects$/);
    await page.getByLabel('Root name prefix').fill('nothing');
    await see(roots, 'No root starts with that.');
  });
});

test('a root is added with a time to live, which is shown and follows its renewal, and is deleted', async (t) => {
  await inTab(await heapWith(t, 'leases', { kept: '1' }), { access: 'write' }, async (page) => {
    const dialog = page.locator('dialog');
    await click(page, 'Add root');
    await dialog.getByLabel('Name').fill('..');
    await dialog.getByLabel('Value').fill('{"cart":[]}');
    await dialog.getByLabel('Seconds to live').fill('9000');
    await click(dialog, 'Add');
    await see(dialog, 'Nothing can have the name “..”.');
    await dialog.getByLabel('Name').fill('session/a b');
    await confirm(page, 'Add');
    const [{ lease }] = JSON.parse(await api('GET', '/leases/roots?prefix=session')).roots;
    await see(region(page, 'Roots'), new RegExp(`${lease} 2 h \\d+ min left`));
    await api('POST', '/leases/roots/session%2Fa%20b/renew?ttlSeconds=300000');
    await see(region(page, 'Roots'), '3 d 11 h left');

    await selected(page, 'session/a b {1}');
    await click(page, 'Delete');
    await confirm(page, 'Delete');
    await selected(page, 'kept 1');
    assert.equal(JSON.parse(await api('GET', '/leases/stats')).roots, 1);
  });
});
