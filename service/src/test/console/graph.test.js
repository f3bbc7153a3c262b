import assert from 'node:assert/strict';
import { test } from 'node:test';
import { click, inTab, line, press, see } from './browser.js';
import { heapWith } from './server.js';

test('cycles, sharing, weak references and blobs are drawn, and the keyboard reaches them', async (t) => {
  const address = await heapWith(t, 'shapes', {
    ring: `{"$id":"top","left":{"$id":"shared","up":{"$ref":"top"},"on":{"on":{"deep":true}}},"right":{"$ref":"shared"},
      "weak":{"$weak":"shared"},"file":{"$blob":"${Buffer.alloc(100_000, 0xab).toString('base64')}"}}`,
    zoo: `[${Array.from({ length: 25 }, (_, index) => `{"n":${index}}`)}]`,
  });
  await inTab(address, {}, async (page) => {
    await see(page.locator('.card.blob'), /ab ab ab/);
    const drawn = () =>
      Promise.all(['.card', '.edge.strong', '.edge.cycle', '.edge.weak'].map((what) => page.locator(what).count()));
    assert.deepEqual(await drawn(), [5, 5, 1, 1]);
    await page.locator('.card.selected .title').click();
    await press(
      page,
      ['ArrowDown', 'ArrowRight', 'ArrowDown', 'ArrowDown', 'ArrowRight', 'ArrowDown', 'ArrowRight', 'ArrowDown'],
      'deep true',
    );
    await page.keyboard.press('w');
    await see(page, 'Kept by the root ring → left → on → on');
    await page.locator('.edge.alive').nth(3).waitFor({ state: 'attached' });
    await press(page, ['ArrowLeft', 'ArrowLeft', 'Delete'], 'left');
    assert.deepEqual(await drawn(), [3, 2, 0, 0]);

    await page.getByRole('button', { name: 'zoo' }).click();
    await line(page, '{n: 12}').click();
    await see(page.locator('.card.selected'), 'n 12');
    await see(page.locator('.card.array'), '10–19');
    await click(page, 'Last entries');
    await see(page.locator('.card.array'), '15–24');
  });
});
