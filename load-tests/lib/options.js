/** @import {Options, Scenario} from 'k6/options' */
import { iterationsComplete } from './iteration.js';
import { fastEnough } from './settings.js';

/**
 * Starts `rate` iterations a second however slow the server is, so that a pause shows as latency and not as less load.
 * @param {string} exec the exported function to run
 * @param {number} rate
 * @param {string} duration
 * @returns {Scenario}
 */
export function atRate(exec, rate, duration) {
  const users = Math.max(2, Math.ceil(rate / 2));
  return {
    executor: 'constant-arrival-rate',
    exec,
    rate: Math.ceil(rate),
    timeUnit: '1s',
    duration,
    preAllocatedVUs: users,
  };
}

/**
 * No wrong answer, no failed request and no exception, beside the test's own thresholds.
 * @param {Record<string, Scenario>} scenarios
 * @param {Record<string, string[]>} thresholds
 * @returns {Options}
 */
export function withoutErrors(scenarios, thresholds) {
  return {
    scenarios,
    teardownTimeout: '5m',
    thresholds: {
      checks: ['rate==1'],
      http_req_failed: ['rate==0'],
      ...iterationsComplete(Object.keys(scenarios)),
      ...thresholds,
    },
  };
}

/** The server keeps up with the rate, and answers in time. */
export const keepsUp = (/** @type {number} */ p99Millis) => ({
  dropped_iterations: ['count==0'],
  'http_req_duration{op:read}': fastEnough(p99Millis),
  'http_req_duration{op:write}': fastEnough(p99Millis),
});
