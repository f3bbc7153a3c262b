import assert from 'node:assert/strict';
import { test } from 'node:test';
import { inTab } from './browser.js';
import { api, heapWith, origin, SECRETS } from './server.js';

test('an EventSource follows a shared object, and takes stored text for text', async (t) => {
  const forged = 'line\n\nevent: gone\ndata: {}\n\n';
  await heapWith(t, 'watched', { owner: '{"name":"Ada"}', card: '{"owner":{"$ref":"root:owner"}}' });
  await inTab('#heap=default', {}, async (page) => {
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
      source.addEventListener('gone', () => source.close());
      return heard;
    });
    const count = (/** @type {number} */ wanted) =>
      page.waitForFunction(({ events, wanted }) => events.length === wanted, { events, wanted });
    await count(1);
    await api('PUT', '/watched/roots/unrelated', '1');
    const { revision } = JSON.parse(await api('PATCH', '/watched/roots/owner', JSON.stringify({ name: forged })));
    await count(2);
    const headers = { Authorization: `Bearer ${SECRETS.read}` };
    const etag = (await fetch(`${await origin}/v1/heaps/watched/roots/card`, { headers })).headers.get('etag');
    await api('DELETE', '/watched/roots/card');
    await count(3);

    assert.deepEqual((await events.jsonValue()).slice(1), [
      { type: 'value', id: etag, data: { revision, value: { owner: { name: forged } } } },
      { type: 'gone', id: '', data: { revision: revision + 1, code: 'no-such-root' } },
    ]);
  });
});
