// Opens the console in a real Chromium, and watches each tab for anything that the browser complains of.

import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { after } from 'node:test';
import { chromium } from 'playwright-core';
import { origin, SECRETS } from './server.js';

/** @import { BrowserContextOptions, Locator, Page } from 'playwright-core' */

const PATIENCE_MILLIS = 120_000;

/** The refusals by which the console learns that a server is a single node, and that a value cannot be paged. */
const ROUTINE = /status of 404 .*\/v1\/cluster$|status of 400 .*\/objects\/.*limit=/;

const launched = chromium.launch({
  executablePath: process.env.CHROMIUM,
  // Chromium refuses to start as root with its sandbox on.
  chromiumSandbox: process.getuid?.() !== 0,
  args: ['--disable-background-networking', '--disable-component-update', '--disable-gpu', '--no-proxy-server'],
  timeout: PATIENCE_MILLIS,
});
after(async () => (await launched).close());

/**
 * Runs steps in a new tab. It fails on an uncaught error, a dialog, a request to another origin, or a console message,
 * which is also how a breach of the content security policy shows.
 *
 * The browser adds the token unseen by the page, to which the server therefore looks like one that needs none.
 * @param {string} fragment of the address
 * @param {BrowserContextOptions & {expected?: RegExp, access?: keyof typeof SECRETS | null,
 *   prepare?: (page: Page) => Promise<unknown>}} options `expected` matches the complaints that the steps provoke
 * @param {(page: Page) => Promise<void>} steps
 */
export async function inTab(fragment, { expected, access = 'admin', prepare, ...options }, steps) {
  const [browser, server] = await Promise.all([launched, origin]);
  const extraHTTPHeaders = access ? { Authorization: `Bearer ${SECRETS[access]}` } : undefined;
  const context = await browser.newContext({ viewport: { width: 1366, height: 768 }, extraHTTPHeaders, ...options });
  context.setDefaultTimeout(PATIENCE_MILLIS);
  /** @type {string[]} */
  const complaints = [];
  context.on('console', (message) => complaints.push(`${message.text()} at ${message.location().url}`));
  context.on('weberror', (error) => complaints.push(`${error.error().stack}`));
  context.on('dialog', (dialog) => complaints.push(`dialog: ${dialog.message()}`));
  context.on('request', (request) => new URL(request.url()).origin === server || complaints.push(request.url()));
  try {
    const page = await context.newPage();
    await prepare?.(page);
    await page.goto(`${server}/${fragment}`);
    await steps(page);
    assert.deepEqual(
      complaints.filter((complaint) => !ROUTINE.test(complaint) && !expected?.test(complaint)),
      [],
    );
  } finally {
    await context.close();
  }
}

/**
 * @param {Page | Locator} within
 * @param {string} name
 */
export const click = (within, name) => within.getByRole('button', { name, exact: true }).click();

/**
 * @param {Page | Locator} within
 * @param {string | RegExp} text
 */
export const see = (within, text) => within.getByText(text).filter({ visible: true }).first().waitFor();

/**
 * @param {Page} page
 * @param {string} name
 */
export const region = (page, name) => page.getByRole('region', { name, exact: true });

/**
 * The first line of the tree that has this text.
 * @param {Page} page
 * @param {string | RegExp} hasText
 */
export const line = (page, hasText) => page.getByRole('treeitem').filter({ hasText }).first();

/**
 * Waits until the line of the tree that is selected has this text.
 * @param {Page} page
 * @param {string | RegExp} hasText
 */
export const selected = (page, hasText) => page.getByRole('treeitem', { selected: true }).filter({ hasText }).waitFor();

/**
 * Presses keys, and waits until the focus is on something with this text.
 * @param {Page} page
 * @param {string[]} keys
 * @param {string | RegExp} hasText
 */
export async function press(page, keys, hasText) {
  for (const key of keys) await page.keyboard.press(key);
  await page.locator(':focus', { hasText }).waitFor();
}

/**
 * Presses a button of the open dialog, and waits until that has closed.
 * @param {Page} page
 * @param {string} name
 */
export async function confirm(page, name) {
  await click(page.locator('dialog'), name);
  await page.locator('dialog').waitFor({ state: 'detached' });
}

/**
 * Presses a button, and gives the file that it saves.
 * @param {Page} page
 * @param {string} button
 */
export async function download(page, button) {
  const [saved] = await Promise.all([page.waitForEvent('download'), click(page, button)]);
  return {
    name: saved.suggestedFilename(),
    mimeType: 'application/octet-stream',
    buffer: await readFile(await saved.path()),
  };
}
