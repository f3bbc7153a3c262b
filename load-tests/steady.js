// Steady churn: over the run, several times the heap's limit becomes garbage.

import { atRate, keepsUp, withoutErrors } from './lib/options.js';
import { duration, rate } from './lib/settings.js';

export { setup, teardown } from './lib/heap.js';
export { churn, dropCycle } from './lib/workload.js';

export const options = withoutErrors(
  {
    documents: atRate('churn', rate(300), duration('10m')),
    cycles: atRate('dropCycle', rate(300) / 5, duration('10m')),
  },
  keepsUp(50),
);
