// Test double of the module k6/metrics.

import { record } from '../state.js';

class Metric {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
  }

  /** @param {number | boolean} value */
  add(value) {
    record(this.name, value);
  }
}

export { Metric as Counter, Metric as Rate, Metric as Trend };
