// k6 logs an iteration that throws and goes on, and such a run exits with 0. These counters let a threshold fail it.

/** @import {Run} from './heap.js' */
import { Counter } from 'k6/metrics';

const completed = new Counter('completed_iterations');
const thrown = new Counter('thrown_iterations');

/**
 * Makes the function that a scenario runs.
 * @param {(run: Run) => void} body
 * @returns {(run: Run) => void}
 */
export function iteration(body) {
  return (run) => {
    try {
      body(run);
    } catch (error) {
      thrown.add(1);
      throw error;
    }
    completed.add(1);
  };
}

/**
 * The thresholds that no iteration throws and that each scenario completes some. The latter fail a scenario whose
 * iterations all hang, since thresholds on its checks and timings pass for want of samples.
 * @param {string[]} scenarios
 * @returns {Record<string, string[]>}
 */
export function iterationsComplete(scenarios) {
  return {
    thrown_iterations: ['count==0'],
    ...Object.fromEntries(scenarios.map((name) => [`completed_iterations{scenario:${name}}`, ['count>0']])),
  };
}
