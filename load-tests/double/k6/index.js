// Test double of the module k6.

import { record, state } from '../state.js';

/**
 * @template T
 * @param {T} value
 * @param {Record<string, (value: T) => boolean>} checks
 */
export function check(value, checks) {
  const results = Object.entries(checks).map(([name, holds]) => {
    const passed = holds(value);
    const tally = state.checks.get(name) ?? { passed: 0, failed: 0 };
    tally[passed ? 'passed' : 'failed']++;
    state.checks.set(name, tally);
    record('checks', passed);
    return passed;
  });
  return results.every(Boolean);
}

/** @param {string} message */
export function fail(message) {
  throw new Error(message);
}
