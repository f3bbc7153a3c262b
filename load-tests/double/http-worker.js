// Part of the test double of k6. k6's requests block and Node's do not, so they are made on another thread.

import { runAsWorker } from 'synckit';

/**
 * @param {string} method
 * @param {string} url
 * @param {string | null} body
 * @param {Record<string, string>} headers
 */
export async function sendHttp(method, url, body, headers) {
  try {
    const answer = await fetch(url, { method, body, headers, signal: AbortSignal.timeout(60_000) });
    return { status: answer.status, body: await answer.text(), error: '' };
  } catch (error) {
    return { status: 0, body: null, error: String(error instanceof Error ? (error.cause ?? error) : error) };
  }
}

runAsWorker(sendHttp);
