// Part of the test double of k6: what a run has recorded, and the verdict on a threshold.

export const state = {
  script: new URL('file:///'),
  vu: { idInTest: 0, iterationInInstance: 0 },
  /** @type {Map<string, {passed: number, failed: number}>} */
  checks: new Map(),
  /** @type {Map<string, number[]>} */
  samples: new Map(),
};

const NEED_A_CLOCK = /^(dropped_iterations|(http|grpc)_req_duration)(\{\w+:\w+\})?$/;
const CONDITION = /^(rate|count|max|p\(\d+\))(==|<)([0-9.]+)$/;

/** @type {Record<string, (samples: number[]) => number>} */
const AGGREGATES = {
  rate: (samples) => samples.filter(Boolean).length / samples.length,
  max: (samples) => samples.reduce((a, b) => Math.max(a, b)),
};

/**
 * @param {string} metric
 * @param {number | boolean} value
 */
export function record(metric, value) {
  const samples = state.samples.get(metric) ?? [];
  samples.push(Number(value));
  state.samples.set(metric, samples);
}

/**
 * Stricter than k6: a threshold on a metric that has no sample fails, since it could never have failed otherwise.
 * @param {string} metric
 * @param {string} condition
 * @returns {'ok' | 'FAILED' | 'not judged:'}
 */
export function judge(metric, condition) {
  const [, name = '', operator, bound] = CONDITION.exec(condition) ?? [];
  if (operator === undefined) throw new Error(`the double cannot read the threshold ${metric} ${condition}`);
  if (NEED_A_CLOCK.test(metric)) return 'not judged:';
  const aggregate = AGGREGATES[name];
  if (aggregate === undefined) throw new Error(`the double cannot work out ${name} of ${metric}`);
  const samples = state.samples.get(metric);
  if (samples === undefined) return 'FAILED';
  const value = aggregate(samples);
  return (operator === '==' ? value === Number(bound) : value < Number(bound)) ? 'ok' : 'FAILED';
}
