// Test double of the module k6/http. Its requests are real. One that cannot connect has status 0, and does not throw.

/** @import {sendHttp} from '../http-worker.js' */
import { createSyncFn } from 'synckit';
import { record, state } from '../state.js';

/** @type {(...request: Parameters<typeof sendHttp>) => Awaited<ReturnType<typeof sendHttp>>} */
const send = createSyncFn(new URL('../http-worker.js', import.meta.url));

export default {
  /** @type {(...statuses: (number | {min: number, max: number})[]) => (status: number) => boolean} */
  expectedStatuses:
    (...statuses) =>
    (status) =>
      statuses.some((one) => (typeof one === 'number' ? status === one : one.min <= status && status <= one.max)),

  /**
   * @param {string} method
   * @param {string} url
   * @param {string | null} body
   * @param {{headers: Record<string, string>, responseCallback: (status: number) => boolean}} params
   */
  request(method, url, body, { headers, responseCallback }) {
    const answer = state.network({ method, url, scenario: state.scenario }, (to) => send(method, to, body, headers));
    record('http_req_failed', !responseCallback(answer.status));
    return answer;
  },
};
