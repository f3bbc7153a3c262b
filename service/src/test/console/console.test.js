import assert from 'node:assert/strict';
import { after, test } from 'node:test';
import { startRootset } from '../../../../scripts/local-servers.js';
import { click, inTab, launch, press, see } from './browser.js';

/** @import { Page } from 'playwright-core' */

const TOKENS = [
  ['admin-secret', '*', 'admin'],
  ['reader-secret', 'default', 'read'],
].flatMap((token, index) =>
  ['secret', 'heaps', 'access'].map((key, at) => `--rootset.tokens[${index}].${key}=${token[at]}`),
);

const [browser, open, guarded] = await Promise.all([
  launch(),
  startRootset().then(({ http }) => `http://${http}`),
  // Room for the default heap and one of the demo's, but not two.
  startRootset(...TOKENS, '--rootset.default-heap.max-bytes=16MB', '--rootset.memory-budget=40MB').then(
    ({ http }) => `http://${http}`,
  ),
]);
after(() => browser.close());

/**
 * @param {string} method
 * @param {string} path
 * @param {string} [body]
 */
async function api(method, path, body) {
  const answer = await fetch(`${open}/v1/heaps${path}`, { method, body });
  const text = await answer.text();
  assert.ok(answer.ok, text);
  return text && JSON.parse(text);
}

const heapNames = async () => (await api('GET', '')).heaps.map((/** @type {{name: string}} */ heap) => heap.name);

/**
 * Makes a heap, and returns the console's address for it.
 * @param {string} heap
 * @param {Record<string, string>} roots in the graph format
 */
async function heapWith(heap, roots) {
  await api('PUT', `/${heap}`, '{"maxBytes":"64MB"}');
  for (const [name, json] of Object.entries(roots))
    await api('PUT', `/${heap}/roots/${encodeURIComponent(name)}?format=graph`, json);
  return `${open}/#heap=${heap}`;
}

/**
 * The text of each entry of the selected card.
 * @param {Page} page
 */
const entries = (page) => page.locator('.card.selected .entry').allTextContents();

test('an empty store offers a demo of two collectors, which leaves nothing behind', () =>
  inTab(browser, open, {}, async (page) => {
    await see(page, 'No roots yet.');
    await click(page, 'Start the demo');
    await see(page, 'Both heaps get the same writes.');
    for (const collector of ['generational', 'stop-the-world']) {
      const panel = page.locator('.heap', { hasText: /demo-/ }).filter({ hasText: collector });
      await click(panel, 'Collect now');
      await see(panel, /^Reclaimed .* paused for/);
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
    assert.equal((await api('GET', '/default/stats')).roots, 0);
  }));

test('stored text stays text, and numbers and the order of keys stay exact', async () => {
  const markup = '<img src=x onerror=alert(1)></button><script>alert(2)</script>';
  const root = `"]/;%${markup}`;
  const json = `{"2":1.0,"1":18446744073709551617,"__proto__":"\\u202e\\u0000\\ud800","$$ref":${JSON.stringify(markup)},${JSON.stringify(markup)}:{}}`;
  await inTab(browser, await heapWith('text', { [root]: json }), {}, async (page) => {
    await see(page.locator('.card'), '18446744073709551617');
    assert.deepEqual((await entries(page)).slice(0, 4), [
      '2 1.0',
      '1 18446744073709551617',
      '__proto__ "\\u202e\\u0000\\ud800"',
      `$ref "${markup}"`,
    ]);
    await page.locator('.card.map .entry.ref').click();
    await click(page, 'Why is this alive?');
    await see(page, 'Kept by the root');
    assert.deepEqual(await page.locator('.inspector .status code').allTextContents(), [root, markup]);
    assert.equal(await page.locator('.holder .name').textContent(), root);
    assert.equal(await page.locator('main :is(img, script)').count(), 0);
  });
});

test('the policy stops markup even from a faulty script', () =>
  inTab(browser, open, { expected: /TrustedHTML/ }, async (page) => {
    await assert.rejects(page.evaluate('document.body.innerHTML = "<b>bold</b>"'), /TrustedHTML/);
    const policy = (await fetch(open)).headers.get('Content-Security-Policy') ?? '';
    assert.match(policy, /^default-src 'none'; script-src 'self';/);
    assert.doesNotMatch(policy, /unsafe/);
  }));

test('cycles, sharing, weak references and blobs are drawn, and the keyboard reaches them', async () => {
  const url = await heapWith('shapes', {
    a: '7',
    ring: `{"$id":"top","left":{"$id":"shared","up":{"$ref":"top"},"on":{"on":{"deep":true}}},"right":{"$ref":"shared"},
      "weak":{"$weak":"shared"},"file":{"$blob":"${Buffer.alloc(100_000, 0xab).toString('base64')}"}}`,
  });
  await inTab(browser, url, {}, async (page) => {
    await see(page.locator('.card.root'), '7');
    await see(page.locator('.holder'), '5 objects');
    await page.getByLabel('Order of the roots').focus();
    await press(page, ['Tab', 'ArrowDown'], 'ring');
    await press(page, ['Enter'], '{4}');
    const drawn = () =>
      Promise.all(['.card', '.edge.strong', '.edge.cycle', '.edge.weak'].map((what) => page.locator(what).count()));
    assert.deepEqual(await drawn(), [5, 5, 1, 1]);
    assert.match((await page.locator('.card.blob').textContent()) ?? '', /97.7 KiB.*ab ab ab/);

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
  });
});

test('a huge map is paged, past an entry too long to show', async () => {
  const many = Object.fromEntries(
    Array.from({ length: 5000 }, (_, index) => [`k${index}`, index === 12 ? 'x'.repeat(2 << 20) : index]),
  );
  await inTab(browser, await heapWith('huge', { many: JSON.stringify(many) }), {}, async (page) => {
    await click(page, 'Next entries');
    await see(page, '11–12');
    await page.keyboard.press('PageDown');
    await see(page, 'too long to show');
    await page.keyboard.press('PageDown');
    await see(page, '14–23');
    await page.keyboard.press('End');
    await see(page, '4,991–5,000');
    assert.equal((await entries(page)).at(-1), 'k4999 4999');
  });
});

test('finalizer events that nobody has acknowledged are ranked among the roots', async () => {
  const url = await heapWith('backlog', { kept: '{}' });
  for (const name of ['a', 'b']) {
    const { id } = await api('PUT', `/backlog/roots/${name}`, '{}');
    await api('PUT', `/backlog/objects/${id}/finalizer`, JSON.stringify('x'.repeat(2000)));
    await api('DELETE', `/backlog/roots/${name}`);
  }
  await api('POST', '/backlog/gc');
  await inTab(browser, url, {}, async (page) => {
    const roots = page.getByRole('region', { name: 'Roots', exact: true });
    await see(roots, 'What each alone retains');
    await page.getByLabel('Order of the roots').selectOption('Largest');
    assert.match((await roots.locator('.holder').first().textContent()) ?? '', /^finalizer events.* KiB2 pending$/);
  });
});

test('roots are paged, filtered and ranked, and a dropped one is seen to be collected', async () => {
  const url = await heapWith('roots', { doomed: '{"n":1}', zeppelin: JSON.stringify(Array(500).fill({})) });
  const ops = Array.from({ length: 120 }, (_, index) => ({ op: 'put', root: `many/${index}`, value: index }));
  await api('POST', '/roots/batch', JSON.stringify({ ops }));
  await inTab(browser, url, { expected: /status of (404|410)/ }, async (page) => {
    const roots = page.getByRole('region', { name: 'Roots', exact: true });
    await see(roots, 'What each alone retains');
    await click(roots, 'More');
    await see(roots, 'zeppelin');
    await page.getByLabel('Order of the roots').selectOption('Largest');
    assert.match((await roots.locator('.holder').first().textContent()) ?? '', /^zeppelin.*501 objects$/);
    await page.getByLabel('Root name prefix').fill('nothing');
    await see(roots, 'No root starts with that.');

    await see(page.locator('.card.selected'), '{1}');
    const id = (await page.locator('.inspector .id').textContent()) ?? '';
    await api('DELETE', '/roots/roots/doomed');
    await click(page, 'Collect now');
    await see(page, 'collected or deleted');
    await page.getByLabel('Object id').fill(id);
    await page.keyboard.press('Enter');
    await see(page.locator('.inspector .failed'), /collected/);
  });
});

test('a narrow window needs no sideways scrolling, and the theme can be changed', async () => {
  const name = 'n'.repeat(63);
  const url = await heapWith(name, { ['r'.repeat(900)]: '[[[[]]]]' });
  await inTab(
    browser,
    `${url}&beside=default`,
    { viewport: { width: 360, height: 740 }, colorScheme: 'dark' },
    async (page) => {
      await page.locator('.card.array').first().waitFor();
      assert.equal(await page.evaluate('document.documentElement.scrollWidth'), 360);
      const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
      const dark = await background();
      await click(page, 'Light theme');
      await page.reload();
      await see(page, 'Dark theme');
      assert.notEqual(await background(), dark);
    },
  );
});

test('the console says when the server is gone, and comes back by itself', () =>
  inTab(browser, open, { expected: /ERR_INTERNET_DISCONNECTED/ }, async (page) => {
    await see(page, 'No roots yet.');
    await page.context().setOffline(true);
    await see(page.locator('.heap.stale'), 'The server does not answer.');
    await page.context().setOffline(false);
    await page.locator('.heap:not(.stale)').waitFor();
  }));

test('a token is asked for, kept for the tab only, and decides what is offered', () =>
  inTab(browser, guarded, { expected: /status of (401|404|507)/ }, async (page) => {
    const signIn = async (/** @type {string} */ secret) => {
      await page.locator('input[type=password]:focus').waitFor();
      await page.keyboard.type(`${secret}\n`);
    };
    await signIn('wrong');
    await see(page, 'The server does not know that token.');
    await signIn('reader-secret');
    await see(page, 'needs a token with admin access');
    assert.ok(await page.getByRole('button', { name: 'Collect now' }).isDisabled());
    assert.equal(await page.getByRole('button', { name: 'Start the demo' }).count(), 0);
    assert.doesNotMatch(JSON.stringify([page.url(), await page.context().storageState()]), /reader-secret/);

    await page.reload();
    await click(page, 'Sign out');
    await signIn('admin-secret');
    await click(page, 'Start the demo');
    await see(page.locator('.demo .failed'), /this node has memory for/);
    const left = await fetch(`${guarded}/v1/heaps`, { headers: { Authorization: 'Bearer admin-secret' } });
    assert.doesNotMatch(await left.text(), /demo-/, 'a demo that could not start leaves no heap');
  }));

test('an EventSource follows a shared object, and takes stored text for text', async () => {
  const forged = 'line\n\nevent: gone\ndata: {}\n\n';
  await heapWith('watched', { owner: '{"name":"Ada"}', card: '{"owner":{"$ref":"root:owner"}}' });
  await inTab(browser, `${open}/#heap=default`, {}, async (page) => {
    const events = await page.evaluateHandle(() => {
      /** @type {{type: string, id: string, data: any}[]} */
      const heard = [];
      const source = new EventSource('/v1/heaps/watched/roots/card');
      for (const type of ['value', 'gone']) {
        source.addEventListener(type, (event) => {
          const { lastEventId, data } = /** @type {MessageEvent} */ (event);
          heard.push({ type, id: lastEventId, data: JSON.parse(data) });
        });
      }
      return heard;
    });
    const count = (/** @type {number} */ wanted) =>
      page.waitForFunction(({ events, wanted }) => events.length === wanted, { events, wanted });
    await count(1);
    await api('PUT', '/watched/roots/unrelated', '1');
    const { revision } = await api('PATCH', '/watched/roots/owner', JSON.stringify({ name: forged }));
    await count(2);
    const etag = (await fetch(`${open}/v1/heaps/watched/roots/card`)).headers.get('etag');
    await api('DELETE', '/watched/roots/card');
    await count(3);

    assert.deepEqual((await events.jsonValue()).slice(1), [
      { type: 'value', id: etag, data: { revision, value: { owner: { name: forged } } } },
      { type: 'gone', id: '', data: { revision: revision + 1, code: 'no-such-root' } },
    ]);
  });
  await api('DELETE', '/watched');
});
