// Each kind of iteration, slowly: is this deployment sound?

import { atRate, keepsUp, withoutErrors } from './lib/options.js';
import { duration, rate } from './lib/settings.js';

export { setup, teardown } from './lib/heap.js';
export { abandonLease, churn, countAndFind, dropCycle } from './lib/workload.js';

export const options = withoutErrors(
  {
    documents: atRate('churn', rate(2), duration('10s')),
    cycles: atRate('dropCycle', rate(2), duration('10s')),
    counters: atRate('countAndFind', rate(2), duration('10s')),
    leases: atRate('abandonLease', rate(2), duration('10s')),
  },
  keepsUp(1000),
);
