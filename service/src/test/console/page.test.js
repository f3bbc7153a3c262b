import assert from 'node:assert/strict';
import { test } from 'node:test';
import { click, inTab, line, see, selected } from './browser.js';
import { api, heapWith, origin, SECRETS } from './server.js';

test('a token is asked for, kept for the tab only, and decides what is offered', async (t) => {
  const address = await heapWith(t, 'guarded', { doc: '{"n":1}' });
  await inTab(`${address}&root=doc&path=/n`, { own: {}, access: null, expected: /status of 401/ }, async (page) => {
    const signIn = async (/** @type {string} */ secret) => {
      await page.locator('input[type=password]:focus').waitFor();
      await page.keyboard.type(`${secret}\n`);
    };
    const offered = async () => {
      await selected(page, 'n 1');
      return page.getByRole('button', { name: /^(New heap|Backup|Demo|Add root|Copy|Edit|Delete)$/ }).allTextContents();
    };
    await signIn('wrong');
    await see(page, 'The server does not know that token.');
    await signIn(SECRETS.read);
    assert.deepEqual(await offered(), ['Copy']);
    await line(page, 'n 1').dblclick();
    await see(page, 'needs a token with write access');
    assert.doesNotMatch(JSON.stringify([page.url(), await page.context().storageState()]), /secret/);

    await click(page, 'Sign out');
    await signIn(SECRETS.write);
    assert.deepEqual(await offered(), ['Add root', 'Copy', 'Edit', 'Delete']);
    await page.getByRole('link', { name: 'Collector' }).click();
    assert.ok(await page.getByRole('button', { name: 'Collect now' }).isDisabled());
  });
});

test('the address names the heap, the root and the path, and Back and Forward work', async (t) => {
  await inTab(await heapWith(t, 'places', { a: '{"x":{"y":1}}', b: '[true]' }), {}, async (page) => {
    await line(page, 'x {1}').click();
    await line(page, 'y 1').click();
    assert.equal(new URL(page.url()).hash, '#heap=places&root=a&path=/x/y');
    await page.getByRole('button', { name: /^b / }).click();
    await selected(page, 'b [1]');
    await page.getByLabel('Heap', { exact: true }).selectOption('default');
    await see(page, 'No roots yet.');
    for (const text of ['b [1]', 'y 1', 'x {1}']) {
      await page.goBack();
      await selected(page, text);
    }
    await page.goForward();
    await selected(page, 'y 1');
    await page.goto(page.url().replace('places', 'absent'));
    await see(page, 'There is no heap absent');
  });
});

test('a phone needs no sideways scrolling in any view, and the theme can be changed', async (t) => {
  const address = await heapWith(t, 'n'.repeat(63), {
    ['r'.repeat(900)]: `{"${'k'.repeat(900)}":[${Array(200).fill(`"${'v'.repeat(900)}"`)}]}`,
  });
  await inTab(
    `${address}&beside=default`,
    { own: { viewport: { width: 360, height: 740 }, hasTouch: true, colorScheme: 'dark' } },
    async (page) => {
      const width = () => page.evaluate('document.documentElement.scrollWidth');
      await line(page, '[200]').tap();
      await see(page, '0–99 of 200');
      assert.equal(await width(), 360);
      await page.getByRole('link', { name: 'Collector' }).tap();
      await see(page, 'Fragmentation');
      assert.equal(await width(), 360);

      const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
      const dark = await background();
      await click(page, 'Light theme');
      await page.reload();
      await see(page, 'Dark theme');
      assert.notEqual(await background(), dark);
    },
  );
});

test('the console says when the server is gone, and catches up by itself', async (t) => {
  await inTab(
    await heapWith(t, 'outage', { doc: '{"n":1}' }),
    { expected: /ERR_INTERNET_DISCONNECTED/ },
    async (page) => {
      await line(page, 'n 1').waitFor();
      await page.context().setOffline(true);
      await see(page, 'The server does not answer.');
      await api('PATCH', '/outage/roots/doc', '{"n":2}');
      await page.context().setOffline(false);
      await line(page, 'n 2').waitFor();
    },
  );
});

test('the policy stops markup even from a faulty script', () =>
  inTab('#heap=default', { expected: /TrustedHTML/ }, async (page) => {
    await assert.rejects(page.evaluate('document.body.innerHTML = "<b>bold</b>"'), /TrustedHTML/);
    const policy = (await fetch(await origin)).headers.get('Content-Security-Policy') ?? '';
    assert.match(policy, /^default-src 'none'; script-src 'self';/);
    assert.doesNotMatch(policy, /unsafe/);
  }));
