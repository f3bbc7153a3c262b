// Opens the console in a real Chromium, and watches each tab for anything that the browser complains of.

import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import { after } from 'node:test';
import { chromium } from 'playwright-core';
import { origin, SECRETS } from './server.js';

/**
 * @import { BrowserContextOptions, Locator, Page } from 'playwright-core'
 * @typedef {{page: Page, complaints: string[]}} Tab
 */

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

/** @type {Tab | undefined} a tab that the last test has left in order */
let spare;

/**
 * Opens a tab, and notes each uncaught error, dialog, request to another origin, and console message, which is also how
 * a breach of the content security policy shows.
 * @param {BrowserContextOptions} options
 * @returns {Promise<Tab>}
 */
async function openTab(options) {
  const [browser, server] = await Promise.all([launched, origin]);
  const context = await browser.newContext({ viewport: { width: 1366, height: 768 }, ...options });
  context.setDefaultTimeout(PATIENCE_MILLIS);
  /** @type {string[]} */
  const complaints = [];
  context.on('console', (message) => complaints.push(`${message.text()} at ${message.location().url}`));
  context.on('weberror', (error) => complaints.push(`${error.error().stack}`));
  context.on('dialog', (dialog) => complaints.push(`dialog: ${dialog.message()}`));
  context.on('request', (request) => new URL(request.url()).origin === server || complaints.push(request.url()));
  return { page: await context.newPage(), complaints };
}

/**
 * Runs steps at an address, and fails if the browser complains.
 *
 * Loading the page takes longer than most tests, so those that need no tab of their own pass one on. The browser adds
 * the token unseen by the page, to which the server therefore looks like one that needs none.
 * @param {string} fragment of the address
 * @param {{expected?: RegExp, access?: keyof typeof SECRETS | null, own?: BrowserContextOptions,
 *   prepare?: (page: Page) => Promise<unknown>}} options `expected` matches the complaints that the steps provoke, and
 *   `own` asks for a new tab
 * @param {(page: Page) => Promise<void>} steps
 */
export async function inTab(fragment, { expected, access = 'admin', own, prepare }, steps) {
  const tab = (!own && spare) || (await openTab(own ?? {}));
  const { page, complaints } = tab;
  if (!own) spare = undefined;
  try {
    await page.context().setExtraHTTPHeaders(access ? { Authorization: `Bearer ${SECRETS[access]}` } : {});
    await prepare?.(page);
    await page.goto(`${await origin}/${fragment}`);
    await steps(page);
    if (!own) await leave(page);
    assert.deepEqual(
      complaints.splice(0).filter((complaint) => !ROUTINE.test(complaint) && !expected?.test(complaint)),
      [],
    );
    if (!own) spare = tab;
  } finally {
    if (spare !== tab) await page.context().close();
  }
}

/**
 * Takes a tab off the test's heap, which is about to be dropped.
 * @param {Page} page
 */
async function leave(page) {
  await page.evaluate(`document.querySelector('dialog')?.close(); location.hash = 'heap=default'`);
  await see(page, '/v1/heaps/default/roots/hello');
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
