import assert from 'node:assert/strict';
import { test } from 'node:test';
import { click, confirm, download, inTab, line, see, selected } from './browser.js';
import { api, heapWith } from './server.js';

test('files are uploaded as people save them, and replace a root only when told to', async (t) => {
  const json = '{"né":1.0,"$ref":"😀"}';
  const utf16 = () => Buffer.from(`\ufeff${json}`, 'utf16le');
  const files = { bom: Buffer.from(`\ufeff${json}`), little: utf16(), big: utf16().swap16() };
  await inTab(
    await heapWith(t, 'uploads', { big: '0' }),
    { access: 'write', expected: /status of 412/ },
    async (page) => {
      for (const [name, buffer] of Object.entries(files)) {
        await click(page, 'Add root');
        await page.getByLabel('Or a JSON file').setInputFiles({ name: `${name}.json`, mimeType: 'text/plain', buffer });
        if (name === 'big') {
          await click(page, 'Add');
          await see(page, 'A root of that name exists.');
          assert.equal(await api('GET', '/uploads/roots/big'), '0');
        }
        await confirm(page, name === 'big' ? 'Replace' : 'Add');
        await selected(page, `${name} {2}`);
        assert.equal(await api('GET', `/uploads/roots/${name}`), json);
      }
    },
  );
});

test('a value is copied and downloaded exactly, and a downloaded cycle can be uploaded again', async (t) => {
  const plain = '{"2":1.0,"1":[18446744073709551617,{},"[,"]}';
  const address = await heapWith(t, 'exports', {
    '../\u202eexe.<a>': plain,
    ring: '{"$id":"a","self":{"$ref":"a"},"file":{"$blob":"AP8="}}',
  });
  await inTab(address, { expected: /status of 409/ }, async (page) => {
    await page.context().grantPermissions(['clipboard-read', 'clipboard-write']);
    await click(page, 'Copy');
    await see(page, 'Copied.');
    assert.equal(
      await page.evaluate('navigator.clipboard.readText()'),
      '{\n  "2": 1.0,\n  "1": [\n    18446744073709551617,\n    {},\n    "[,"\n  ]\n}',
    );
    const saved = await download(page, 'Download');
    assert.deepEqual([saved.name, `${saved.buffer}`], ['exe-a.json', plain]);

    await page.evaluate(`Object.defineProperty(navigator, 'clipboard', { value: undefined, configurable: true })`);
    await line(page, '2 1.0').click();
    await page.keyboard.press('Control+c');
    assert.equal(await page.locator('dialog textarea').inputValue(), '1.0', 'a page with no clipboard shows the text');
    await confirm(page, 'Close');
    await page.evaluate('delete navigator.clipboard');

    await page.getByRole('button', { name: 'ring' }).first().click();
    await selected(page, 'ring {2}');
    const graph = await download(page, 'Download');
    await click(page, 'Add root');
    await page.getByLabel('Name', { exact: true }).fill('twin');
    await page.getByLabel('Or a JSON file').setInputFiles(graph);
    await confirm(page, 'Add');
    await selected(page, /^twin \{2\}/);
    await line(page, 'self cycle').waitFor();
    await line(page, 'file 2 B').click();
    const blob = await download(page, 'Download');
    assert.deepEqual([graph.name, blob.name, [...blob.buffer]], ['ring.graph.json', 'twin-file.bin', [0, 255]]);
  });
});

test('a heap is made, empty or from a downloaded backup, and one that exists is left alone', async (t) => {
  await inTab(await heapWith(t, 'original', { doc: '{"n":1}' }), { expected: /status of 404/ }, async (page) => {
    const dialog = page.locator('dialog');
    const backup = await download(page, 'Backup');
    assert.equal(backup.name, 'original.backup');
    await click(page, 'New heap');
    await dialog.getByLabel('Name').fill('original');
    await dialog.getByLabel('Limit').fill('8MB');
    await dialog.getByLabel('Collector').selectOption('stop-the-world');
    await click(dialog, 'Create');
    await see(dialog, 'A heap of that name exists.');
    await dialog.getByLabel('Name').fill('fresh');
    await confirm(page, 'Create');
    await see(page, 'No roots yet.');
    assert.equal(await api('GET', '/fresh'), '{"name":"fresh","collector":"stop-the-world","maxBytes":8388608}');

    await click(page, 'New heap');
    await dialog.getByLabel('Name').fill('restored');
    await dialog.getByLabel('Backup to restore').setInputFiles(backup);
    await confirm(page, 'Create');
    await line(page, 'n 1').waitFor();
    assert.equal(await page.title(), 'doc · restored · Rootset');
  });
});
