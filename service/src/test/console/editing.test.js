import assert from 'node:assert/strict';
import { test } from 'node:test';
import { click, confirm, inTab, line, press, see, selected } from './browser.js';
import { api, heapWith } from './server.js';

test('an edit outlasts a change of another entry, and a conflict keeps what was typed', async (t) => {
  const address = await heapWith(t, 'edits', { doc: '{"a/b":"old","visits":1}' });
  await inTab(address, { access: 'write', expected: /status of (404|412)/ }, async (page) => {
    const dialog = page.locator('dialog');
    const value = dialog.getByLabel('Value', { exact: true });
    await line(page, 'a/b').dblclick();
    assert.equal(await value.inputValue(), '"old"');
    await value.fill('1},{"op":"remove","path":"/visits"');
    await click(dialog, 'Save');
    await see(dialog, 'That is not JSON');
    await api('PATCH', '/edits/roots/doc', '{"visits":2}');
    await value.fill('1.0');
    await confirm(page, 'Save');
    await press(page, [], 'a/b 1.0');

    await page.keyboard.press('Enter');
    await value.fill('18446744073709551617');
    await api('PATCH', '/edits/roots/doc', '{"a/b":"<b>theirs</b>"}');
    await page.keyboard.press('Control+Enter');
    await see(dialog, 'Someone else has changed this');
    assert.equal(await dialog.getByLabel('Stored value').textContent(), '"<b>theirs</b>"');
    assert.equal(await value.inputValue(), '18446744073709551617');
    assert.equal(await api('GET', '/edits/roots/doc'), '{"a/b":"<b>theirs</b>","visits":2}');
    await confirm(page, 'Overwrite');
    assert.equal(await api('GET', '/edits/roots/doc'), '{"a/b":18446744073709551617,"visits":2}');

    await press(page, [], 'a/b 18446744073709551617');
    await page.keyboard.press('F2');
    await value.fill('"late"');
    await api('PATCH', '/edits/roots/doc', '{"a/b":null}');
    await click(dialog, 'Save');
    await see(dialog, 'Someone else has deleted this');
    assert.equal(await value.inputValue(), '"late"');
  });
});

test('editing an object keeps its sharing, and editing a root keeps its lease', async (t) => {
  const address = await heapWith(t, 'identity', {
    team: '{"lead":{"name":"Ada","$$ref":1.0,"tags":[]}}',
    rota: '{"now":{"$ref":"root:team#/lead"}}',
  });
  const { lease } = JSON.parse(await api('PUT', '/identity/roots/lock?ttlSeconds=9000', '"mine"'));
  await inTab(`${address}&root=team`, { access: 'write' }, async (page) => {
    const value = page.getByLabel('Value', { exact: true });
    await click(page, 'Edit');
    await value.fill((await value.inputValue()).replace('Ada', 'Grace'));
    await confirm(page, 'Save');
    assert.equal(await api('GET', '/identity/roots/rota'), '{"now":{"name":"Grace","$ref":1.0,"tags":[]}}');

    await page.getByRole('button', { name: 'lock' }).click();
    await line(page, '"mine"').dblclick();
    await value.fill('"yours"');
    await confirm(page, 'Save');
    await selected(page, 'lock "yours"');
    assert.equal(JSON.parse(await api('GET', '/identity/roots?prefix=lock')).roots[0].lease, lease);
  });
});

test('entries are added and deleted, but never one that the user has not seen', async (t) => {
  const address = await heapWith(t, 'entries', { doc: '{"list":["a","b"]}' });
  await inTab(address, { access: 'write', expected: /status of (404|412)/ }, async (page) => {
    const dialog = page.locator('dialog');
    await click(page, 'Add entry');
    await dialog.getByLabel('Key').fill('list');
    await dialog.getByLabel('Value').fill('{"$ref":"#/x"}');
    await click(dialog, 'Add');
    await see(dialog, 'The map has that key already.');
    await dialog.getByLabel('Key').fill('__proto__');
    await confirm(page, 'Add');
    await line(page, '__proto__ {1} {$ref: "#/x"}').waitFor();

    await line(page, 'list [2]').click();
    await page.keyboard.press('Insert');
    await dialog.getByLabel('Value').fill('"c"');
    await confirm(page, 'Add');
    await line(page, '1 "b"').click();
    await page.keyboard.press('Delete');
    await see(dialog, '"b"');
    await api('PATCH', '/entries/roots/doc', '[{"op":"remove","path":"/list/0"}]');
    await click(dialog, 'Delete');
    await see(dialog, '"c"');
    await confirm(page, 'Delete anyway');
    assert.equal(await api('GET', '/entries/roots/doc'), '{"list":["b"],"__proto__":{"$ref":"#/x"}}');
  });
});
