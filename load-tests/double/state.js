// Part of the test double of k6: where the current run stands, and what it has recorded.

/** @typedef {{status: number, body: string | null, error: string}} HttpAnswer */
/**
 * What lies between a script and its HTTP server. A test puts a fault there.
 * @callback Network
 * @param {{method: string, url: string, scenario: string | undefined}} request
 * @param {(url: string) => HttpAnswer} send
 * @returns {HttpAnswer}
 */
/** @typedef {{metric: string, value: number, scenario: string | undefined}} Sample */

/** @type {Network} */
export const soundNetwork = ({ url }, send) => send(url);

export const state = {
  script: new URL('file:///'),
  network: soundNetwork,
  /** @type {string | undefined} The scenario of the iteration under way, if one is. */
  scenario: undefined,
  vu: { idInTest: 0, iterationInInstance: 0 },
  /** @type {Map<string, {passed: number, failed: number}>} */
  checks: new Map(),
  /** @type {Sample[]} */
  samples: [],
};

/**
 * @param {string} metric
 * @param {number | boolean} value
 */
export function record(metric, value) {
  state.samples.push({ metric, value: Number(value), scenario: state.scenario });
}
