// A TEST DOUBLE OF k6, NOT k6. It runs a script's setup, iterations and teardown against a real server, one request at
// a time, to show that their logic is right. It makes no arrival rate and measures no time.
//
// It is no stricter than k6, or it would fail a script that k6 passes:
// - An exception in an iteration ends that iteration alone, and leaves the exit code at 0.
//   https://grafana.com/docs/k6/latest/javascript-api/k6/fail/
// - An exception in the init code, setup or teardown fails the run. After one in setup, teardown is not called.
//   https://grafana.com/docs/k6/latest/using-k6/test-lifecycle/
// - A failed check or request fails the run only through a threshold.

/** @import {Network} from './state.js' */
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { record, soundNetwork, state } from './state.js';
import { judge } from './thresholds.js';

/**
 * @typedef {object} Conditions
 * @property {Record<string, string | undefined>} [env] what `k6 run -e` would set
 * @property {number} [iterations] how many each scenario runs
 * @property {Record<string, number>} [dropped] by scenario, how many more count as dropped for want of a virtual user
 * @property {Network} [network]
 */

/** k6's exit codes. */
export const EXIT = { passed: 0, thresholdFailed: 99, scriptException: 107 };

const USERS = 2;

register('./resolve.js', import.meta.url);
let runs = 0;

/**
 * Runs a script. Runs share their state, so one must end before the next begins.
 * @param {string} path
 * @param {Conditions} [conditions]
 * @returns {Promise<{exitCode: number, report: string}>}
 */
export async function runScript(path, { env = {}, iterations = 40, dropped = {}, network = soundNetwork } = {}) {
  Object.assign(globalThis, { __ENV: env });
  Object.assign(state, { script: pathToFileURL(path), network, checks: new Map(), samples: [] });
  const lines = [`${path}, run by the test double of k6:`];
  let exitCode = EXIT.passed;
  /** @type {Record<string, string[]>} */
  let thresholds = {};
  try {
    const script = await import(`${state.script.href}?run=${++runs}`);
    thresholds = script.options.thresholds ?? {};
    // k6 hands setup's result on as JSON.
    const data = JSON.stringify(script.setup?.() ?? null);
    for (const [name, { exec }] of Object.entries(script.options.scenarios)) {
      if (typeof script[exec] !== 'function') throw new Error(`scenario ${name} runs ${exec}, which is not exported`);
      lines.push(...runScenario(name, () => script[exec](JSON.parse(data)), iterations, dropped[name]));
    }
    script.teardown?.(JSON.parse(data));
  } catch (error) {
    lines.push(`  script exception: ${error}`);
    exitCode = EXIT.scriptException;
  }

  for (const [name, { passed, failed }] of state.checks) {
    lines.push(`  ${failed ? 'FAILED' : 'ok    '} ${name} (${passed} of ${passed + failed})`);
  }
  for (const [selector, conditions] of Object.entries(thresholds)) {
    for (const condition of conditions) {
      const verdict = judge(state.samples, selector, condition);
      lines.push(`  ${verdict.padEnd(6)} threshold ${selector} ${condition}`);
      if (verdict === 'FAILED') exitCode ||= EXIT.thresholdFailed;
    }
  }
  return { exitCode, report: lines.join('\n') };
}

/**
 * @param {string} name
 * @param {() => void} iterate
 * @param {number} iterations
 * @param {number | undefined} dropped
 * @returns {string[]} a line for each iteration that threw
 */
function runScenario(name, iterate, iterations, dropped) {
  const lines = [];
  state.scenario = name;
  if (dropped !== undefined) record('dropped_iterations', dropped);
  for (let count = 0; count < iterations; count++) {
    Object.assign(state.vu, { idInTest: 1 + (count % USERS), iterationInInstance: Math.floor(count / USERS) });
    try {
      iterate();
    } catch (error) {
      lines.push(`  an iteration of ${name} threw: ${error}`);
    }
  }
  state.scenario = undefined;
  return lines;
}
