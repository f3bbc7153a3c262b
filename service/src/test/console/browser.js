// Opens the console in a real Chromium, and watches each tab for anything that the browser complains of.

import assert from 'node:assert/strict';
import { chromium } from 'playwright-core';

/** @import { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core' */

const PATIENCE_MILLIS = 120_000;

export const launch = () =>
  chromium.launch({
    executablePath: process.env.CHROMIUM,
    // Chromium refuses to start as root with its sandbox on.
    chromiumSandbox: process.getuid?.() !== 0,
    args: ['--disable-background-networking', '--disable-component-update', '--disable-gpu', '--no-proxy-server'],
    timeout: PATIENCE_MILLIS,
  });

/**
 * Runs steps in a new tab. It fails on an uncaught error, a dialog, a request to another origin, or a console message,
 * which is also how a breach of the content security policy shows.
 * @param {Browser} browser
 * @param {string} url
 * @param {BrowserContextOptions & {expected?: RegExp}} options `expected` matches the complaints that the steps provoke
 * @param {(page: Page) => Promise<void>} steps
 */
export async function inTab(browser, url, { expected, ...options }, steps) {
  const context = await browser.newContext({ viewport: { width: 1440, height: 1000 }, ...options });
  context.setDefaultTimeout(PATIENCE_MILLIS);
  /** @type {string[]} */
  const complaints = [];
  context.on('console', (message) => complaints.push(`${message.text()} at ${message.location().url}`));
  context.on('weberror', (error) => complaints.push(`${error.error().stack}`));
  context.on('dialog', (dialog) => complaints.push(`dialog: ${dialog.message()}`));
  context.on(
    'request',
    (request) => new URL(request.url()).origin === new URL(url).origin || complaints.push(request.url()),
  );
  try {
    const page = await context.newPage();
    await page.goto(url);
    await steps(page);
    assert.deepEqual(
      complaints.filter((complaint) => !expected?.test(complaint)),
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
 * Presses keys, and waits until the focus is on something with this text.
 * @param {Page} page
 * @param {string[]} keys
 * @param {string | RegExp} hasText
 */
export async function press(page, keys, hasText) {
  for (const key of keys) await page.keyboard.press(key);
  await page.locator(':focus', { hasText }).waitFor();
}
