// Drives the board of examples/board, and the client's one-file build, in Chromium.

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { after, before, describe, test, type TestContext } from 'node:test';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { type Browser, chromium, type Page } from 'playwright-core';
import { FaultProxy } from './fault-proxy.js';
import { freshHeap, SERVER_URL } from './server.js';

const PATIENCE_MILLIS = 120_000;

/** A name that Chromium maps to loopback. Unlike localhost it is no secure context, so it lacks `crypto.randomUUID`. */
const PLAIN_HOST = 'board.test';

const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

const executablePath =
  process.env.CHROMIUM ||
  ['chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
const skip = !executablePath && !process.env.REQUIRE_TOOLS && 'there is no chromium on PATH, and CHROMIUM is not set';

function boardFiles(): Record<string, [type: string, content: string | undefined]> {
  const read = (relative: string) => readFileSync(pathOf(relative), 'utf8');
  const { outputFiles } = buildSync({
    entryPoints: [pathOf('../../../examples/board/board.ts')],
    alias: { rootset: pathOf('../dist/index.js') },
    bundle: true,
    format: 'esm',
    write: false,
  });
  return {
    '/': ['text/html', read('../../../examples/board/index.html')],
    '/style.css': ['text/css', read('../../../examples/board/style.css')],
    '/board.js': ['text/javascript', outputFiles[0]?.text],
  };
}

describe('in a browser', { skip }, () => {
  let browser: Browser;

  before(async () => {
    browser = await chromium.launch({
      executablePath: executablePath ?? assert.fail('REQUIRE_TOOLS is set, but there is no chromium'),
      // Chromium refuses to start as root with its sandbox on.
      chromiumSandbox: process.getuid?.() !== 0,
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-gpu',
        '--no-proxy-server',
        `--host-resolver-rules=MAP ${PLAIN_HOST} 127.0.0.1`,
      ],
      timeout: PATIENCE_MILLIS,
    });
  });
  after(() => browser?.close());

  async function open(t: TestContext, url: string, errors: Error[]): Promise<Page> {
    const page = await browser.newPage();
    t.after(() => page.close());
    page.setDefaultTimeout(PATIENCE_MILLIS);
    page.on('pageerror', (error) => errors.push(error));
    await page.goto(url);
    return page;
  }

  test("two pages share a board, on which a person's cards share their owner", async (t) => {
    const { db, heap } = await freshHeap(t);
    const files = boardFiles();
    const site = createServer((request, response) => {
      const [type, content] = files[request.url?.split('?')[0] ?? ''] ?? ['text/plain', undefined];
      response.writeHead(content === undefined ? 404 : 200, { 'Content-Type': type }).end(content);
    });
    await once(site.listen(0, '127.0.0.1'), 'listening');
    t.after(() => site.close());
    const url = `http://127.0.0.1:${(site.address() as AddressInfo).port}/?server=${SERVER_URL}&heap=${heap}`;
    const errors: Error[] = [];
    const [ada, bob] = [await open(t, url, errors), await open(t, url, errors)];
    const markup = '<img src=x onerror=alert(1)>';
    const cards = (page: Page, hasText: string) => page.getByRole('listitem').filter({ hasText });
    async function enter(page: Page, label: string, text: string) {
      await page.getByLabel(label).fill(text);
      await page.keyboard.press('Enter');
    }

    await enter(ada, 'New card', 'Mark');
    await enter(ada, 'New card', markup);
    await enter(bob, 'New card', 'Sweep');
    await enter(ada, 'Your name', 'Ada L.');
    await cards(bob, 'Ada L.').nth(1).waitFor();
    await cards(ada, 'Sweep').waitFor();
    assert.equal(await cards(bob, markup).getByRole('heading').textContent(), markup);
    const owners = await db.query('board', "$.cards[?@.title != 'Sweep'].owner");
    assert.ok(owners.length === 2 && owners[0]?.value === owners[1]?.value);

    await cards(bob, 'Mark').getByRole('button').click();
    await cards(ada, 'Mark').waitFor({ state: 'detached' });
    assert.equal(await ada.getByRole('listitem').count(), 2);
    assert.deepEqual([errors, await ada.locator('#error').textContent()], [[], '']);
  });

  test("the one-file build stores blobs and updates, at the page's own origin over plain HTTP", async (t) => {
    const { db, heap } = await freshHeap(t);
    const proxy = await FaultProxy.start(t);
    const serve = (pattern: RegExp, type: string, content: string | Buffer) =>
      proxy.always(pattern, (response) => response.writeHead(200, { 'Content-Type': type }).end(content));
    serve(/^GET \/$/, 'text/html', '<!doctype html><link rel="icon" href="data:,">');
    serve(/^GET \/rootset.min.js$/, 'text/javascript', readFileSync(pathOf('../dist/rootset.min.js')));
    const page = await open(t, proxy.url.replace('127.0.0.1', PLAIN_HOST), []);
    const outcome = await page.evaluate(async (heap) => {
      const module = '/rootset.min.js';
      const { Rootset } = (await import(module)) as typeof import('rootset');
      const db = new Rootset({ heap, timeoutSeconds: 300 });
      const text = 'Zoë 🌱'.repeat(50_000);
      const files = [await db.putBlob(new Blob([text])), await db.putBlob(new Blob([text]).stream())];
      await db.put('r', { files, count: 2n ** 70n });
      await db.update('r', (value: { count: bigint }) => value.count++);
      const stored = await db.get<{ files: typeof files }>('r');
      const texts = await Promise.all(stored.files.map(async (file) => new Response(await db.openBlob(file)).text()));
      return { isSecureContext, intact: texts.map((each) => each === text) };
    }, heap);
    assert.deepEqual(outcome, { isSecureContext: false, intact: [true, true] });
    assert.equal(await db.get('r', { path: '/count' }), 2n ** 70n + 1n);
  });
});
