import assert from 'node:assert/strict';
import { test } from 'node:test';
import { existsSync, readFileSync } from 'node:fs';
import { checkout } from '../../../../scripts/local-servers.js';
import { click, inTab, line, press, region, see, selected } from './browser.js';
import { api, heapWith } from './server.js';

const TWITTER = `${checkout}../shared/data/json-benchmark/twitter.json`;

test(
  'twitter.json reads as data, and only what is on screen is read',
  { skip: !existsSync(TWITTER) && `${TWITTER} is absent` },
  async (t) => {
    await inTab(await heapWith(t, 'tweets', { twitter: readFileSync(TWITTER, 'utf8') }), {}, async (page) => {
      await line(page, 'statuses [100] [{text: "@aym0566x').click();
      await line(page, '1 {25} {text: "RT @KATANA77').waitFor();
      assert.equal(await line(page, /^99 /).textContent(), '99 …');
      await press(page, ['End', 'ArrowUp'], /^99 \{\d+\} \{text: "/);
      await press(page, ['ArrowRight', 'u'], /^user \{\d+\} \{name: "/);
      assert.doesNotMatch((await page.getByRole('tree').textContent()) ?? '', /\bo_[0-9a-z]{12}/);
    });
  },
);

test('stored text stays text, and numbers and the order of keys stay exact', async (t) => {
  const markup = '<img src=x onerror=alert(1)></button><script>alert(2)</script>';
  const root = `"]/;%&#+${markup}`;
  const json = `{"2":1.0,"1":18446744073709551617,"__proto__":"\\u202e\\u0000\\ud800","$$ref":${JSON.stringify(markup)},"$$values":1e400,"":null,${JSON.stringify(markup)}:{"~1":true}}`;
  await inTab(await heapWith(t, 'text', { [root]: json }), {}, async (page) => {
    await line(page, '{~1: true}').click();
    await line(page, /^~1 true/).click();
    await page.reload();
    await selected(page, /^~1 true/);
    const entries = ['2 1.0', '1 18446744073709551617', '__proto__ "\\u202e\\u0000\\ud800"', `$ref "${markup}"`];
    assert.deepEqual(await page.getByRole('treeitem').allTextContents(), [
      `${root} {7}`,
      ...entries,
      '$values 1e400',
      '"" null',
      `${markup} {1}`,
      '~1 true',
    ]);

    await see(page.locator('.card.selected'), '~1 true');
    await click(page, 'Why is this alive?');
    await see(page, 'Kept by the root');
    assert.deepEqual(await page.locator('.inspector .status code').allTextContents(), [root, markup]);
    assert.deepEqual((await page.locator('.card.map .entry').allTextContents()).slice(0, 4), entries);
    assert.equal(await page.locator('.holder .name').textContent(), root);
    assert.equal(await page.locator('main :is(img, script)').count(), 0);
  });
});

test('shared, weak and cyclic references are marked, and the keyboard walks the tree', async (t) => {
  const address = await heapWith(t, 'marks', {
    owner: '{"name":"Ada"}',
    ring: `{"$id":"top","left":{"$id":"both","up":{"$ref":"top"}},"right":{"$ref":"both"},"weak":{"$weak":"both"},
      "owner":{"$ref":"root:owner"},"alone":[1],"empty":{"$blob":""}}`,
  });
  await inTab(`${address}&root=ring`, { expected: /status of 416/ }, async (page) => {
    for (const text of [
      'left shared {1}',
      'right shared {1}',
      'weak weak {1}',
      'owner shared {1}',
      'alone [1] [1]',
      'empty 0 B blob',
    ])
      await line(page, text).waitFor();
    await page.getByRole('button', { name: 'Graph' }).focus();
    await press(page, ['Tab', 'ArrowRight', 'ArrowRight', 'ArrowRight'], 'up cycle {6}');
    await see(region(page, 'Selection'), 'It leads back to the top.');
    await press(page, ['ArrowLeft', 'ArrowLeft', 'o'], 'owner shared');
    await see(region(page, 'Selection'), 'It is also at the root owner.');
    const states = ['level', 'posinset', 'setsize', 'expanded', 'selected'].map((name) =>
      page.locator(':focus').getAttribute(`aria-${name}`),
    );
    assert.deepEqual(await Promise.all(states), ['2', '4', '6', 'false', 'true']);
    assert.equal(await page.locator('[role=treeitem][tabindex="0"]').count(), 1);
    await press(page, ['Home', 'Enter'], /^ring \{6\} \{left/);
    assert.equal(await page.getByRole('treeitem').count(), 1);
  });
});

test('a million entries are paged, and an offset, an index or a key can be jumped to', async (t) => {
  const list = `[${Array.from({ length: 1_000_000 }, (_, index) => index * 2)}]`;
  const map = `{${Array.from({ length: 500 }, (_, index) => `"k${index}":${index}`)}}`;
  await inTab(
    `${await heapWith(t, 'million', { big: `{"list":${list},"map":${map}}` })}&root=big&path=/list/765432`,
    { expected: /status of 404/ },
    async (page) => {
      await selected(page, '765432 1530864');
      await see(page, '765,400–765,499 of 1,000,000');
      await line(page, '234,500 more entries').click();
      await press(page, ['PageUp'], '765400 1530800');
      await page.getByLabel('Offset', { exact: true }).fill('123,456');
      await page.keyboard.press('Enter');
      await selected(page, '123456 246912');
      await click(page, 'Last page');
      await line(page, '999999 1999998').waitFor();
      assert.ok((await page.getByRole('treeitem').count()) < 110);

      await page.goto(page.url().replace(/path=.*/, 'path=/map/k432'));
      await selected(page, 'k432 432');
      await page.goto(page.url().replace(/path=.*/, 'path=/map/absent'));
      await see(page, 'Nothing is at /map/absent.');
    },
  );
});

test('entries after a huge string or a huge key are still shown', async (t) => {
  const huge = 'é\n'.repeat(1 << 19);
  await inTab(
    await heapWith(t, 'huge', { texts: JSON.stringify({ a: 1, huge, b: 2, [huge.slice(0, 300_000)]: 3, c: 4 }) }),
    {},
    async (page) => {
      await line(page, 'c 4').waitFor();
      const lines = (await page.getByRole('treeitem').allTextContents()).map((text) => text.slice(0, 27));
      assert.deepEqual(lines, [
        'texts {5}',
        'a 1',
        'huge "é\\né\\né\\né\\né\\né\\né\\n',
        'b 2',
        '(entry 3) too long to show',
        'c 4',
      ]);
    },
  );
});

test('what is open follows changes, collections and deletions, and keeps the focus', async (t) => {
  const address = await heapWith(t, 'live', {
    owner: '{"name":"Ada"}',
    temp: '{}',
    card: '{"owner":{"$ref":"root:owner"},"hint":{"$weak":"root:temp"},"n":1}',
  });
  await inTab(`${address}&root=card`, { expected: /status of 410/ }, async (page) => {
    await line(page, 'owner shared {1}').click();
    await press(page, ['ArrowDown'], 'name "Ada"');
    await api('PATCH', '/live/roots/owner', '{"name":"Grace","born":1906}');
    await press(page, [], 'name "Grace"');
    await see(region(page, 'Graph'), '1906');

    await api('DELETE', '/live/roots/temp');
    await api('POST', '/live/gc');
    await line(page, 'hint weak cleared').waitFor();
    await api('PATCH', '/live/roots/owner', '{"name":null}');
    await press(page, [], 'owner shared {1}');
    await api('DELETE', '/live/roots/card');
    await see(page, 'There is no root card.');
    await api('PUT', '/live/roots/card', '"back"');
    await line(page, 'card "back"').waitFor();
    assert.equal(await page.getByText('There is no root').count(), 0);
  });
});
