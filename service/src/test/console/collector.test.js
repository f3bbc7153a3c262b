import assert from 'node:assert/strict';
import { test } from 'node:test';
import { click, inTab, region, see } from './browser.js';
import { api, dropHeapsAfter, heapNames, heapWith } from './server.js';

test('an empty store offers a demo of two collectors, which leaves nothing behind', (t) =>
  inTab('#', {}, async (page) => {
    dropHeapsAfter(t);
    await see(page, 'No roots yet.');
    await click(page, 'Start the demo');
    await see(page, 'Both heaps get the same writes.');
    for (const collector of ['generational', 'stop-the-world']) {
      const panel = page.locator('.heap', { hasText: /demo-/ }).filter({ hasText: collector });
      await click(panel, 'Collect now');
      await see(panel, /^Reclaimed .* paused for/);
      await see(panel, /^Fragmentation\d+%[\d.]+ \w+ free in pages$/);
      await panel.getByRole('img', { name: /^The longest wait in the last minute was \d/ }).waitFor();
      await panel.getByRole('img', { name: /^The pages in use are \d+% full/ }).waitFor();
      await panel.getByRole('img', { name: /MiB used/ }).waitFor();
    }
    await click(page, 'Stop');
    await see(page, 'Stopped.');

    await api('PUT', '/demo-0123abcd-a', '{"maxBytes":"1MB"}');
    await page.reload();
    await click(page, 'Remove demo');
    await see(page, 'No roots yet.');
    await page.locator('.running').waitFor({ state: 'hidden' });
    assert.deepEqual(
      await heapNames(),
      ['default', 'demo-0123abcd-a'],
      "a heap of the user's is not the demo's, whatever its name",
    );
    assert.equal(JSON.parse(await api('GET', '/default/stats')).roots, 0);
  }));

test('a demo that cannot make its second heap drops its first', () =>
  inTab('#', { expected: /status of (404|507)/ }, async (page) => {
    await page.route('**/v1/heaps/demo-*-b', (route) =>
      route.request().method() === 'PUT'
        ? route.fulfill({ status: 507, json: { code: 'heap-full', detail: 'no memory is left' } })
        : route.continue(),
    );
    await click(page, 'Start the demo');
    await see(page.locator('.demo .failed'), 'No memory is left.');
    await page.unrouteAll();
    assert.deepEqual(await heapNames(), ['default']);
  }));

test('pending finalizer events are ranked among the roots, listed with their notes, and go when acknowledged', async (t) => {
  const address = await heapWith(t, 'backlog', { kept: '{}' });
  const notes = ['{"2":1.0,"1":"<img src=x>"}', JSON.stringify('x'.repeat(1900))];
  for (const note of notes) {
    const { id } = JSON.parse(await api('PUT', '/backlog/roots/doomed', '{}'));
    await api('PUT', `/backlog/objects/${id}/finalizer`, note);
    await api('DELETE', '/backlog/roots/doomed');
    await api('POST', '/backlog/gc');
  }
  await inTab(address, {}, async (page) => {
    await see(region(page, 'Roots'), 'What each alone retains');
    await page.getByLabel('Order of the roots').selectOption('Largest');
    assert.match((await page.locator('.holder').first().textContent()) ?? '', /^finalizer events.* KiB2 pending$/);

    await page.getByRole('link', { name: 'Finalizers 2' }).click();
    await page.getByRole('table').waitFor();
    assert.deepEqual(await page.locator('td:last-child').allTextContents(), notes);
    await api('DELETE', `/backlog/finalized?through=${await page.locator('td:first-child').last().textContent()}`);
    await see(page, 'None is pending');
    await page.getByRole('table').waitFor({ state: 'hidden' });
  });
});
