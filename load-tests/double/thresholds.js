// Part of the test double of k6: the verdict on a threshold.

/** @import {Sample} from './state.js' */

const TIMINGS = /^(http|grpc)_req_duration\b/;
const SELECTOR = /^(\w+)(?:\{scenario:(\w+)\})?$/;
const CONDITION = /^(\w+)(==|<|>)([0-9.]+)$/;

/** @type {Record<string, (values: number[]) => number>} */
const AGGREGATES = {
  count: (values) => values.reduce((sum, value) => sum + value, 0),
  rate: (values) => values.filter(Boolean).length / values.length,
  max: (values) => (values.length === 0 ? 0 : Math.max(...values)),
};

/**
 * As in k6, a count or a maximum of no samples is 0, and a threshold on a rate of no samples passes.
 * @param {Sample[]} samples
 * @param {string} selector a metric, perhaps of one scenario
 * @param {string} condition
 * @returns {'ok' | 'FAILED' | 'not judged:'}
 */
export function judge(samples, selector, condition) {
  if (TIMINGS.test(selector)) return 'not judged:';
  const [, metric, scenario] = SELECTOR.exec(selector) ?? [];
  const [, method = '', operator, bound] = CONDITION.exec(condition) ?? [];
  const aggregate = AGGREGATES[method];
  if (metric === undefined || aggregate === undefined)
    throw new Error(`the double cannot judge ${selector} ${condition}`);
  const selected = samples.filter(
    (sample) => sample.metric === metric && (scenario === undefined || sample.scenario === scenario),
  );
  // The double has no arrival rate to fall behind, so it knows only of the drops that a test tells it of.
  if (metric === 'dropped_iterations' && selected.length === 0) return 'not judged:';
  const value = aggregate(selected.map((sample) => sample.value));
  const limit = Number(bound);
  const holds = operator === '==' ? value === limit : operator === '<' ? value < limit : value > limit;
  return holds || Number.isNaN(value) ? 'ok' : 'FAILED';
}
