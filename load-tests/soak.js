// Hours of churn, cycles and expiring leases. What is rooted is bounded, so live data that keeps growing is a leak.

import { Trend } from 'k6/metrics';
import { administer } from './lib/heap.js';
import { iteration } from './lib/iteration.js';
import { atRate, keepsUp, withoutErrors } from './lib/options.js';
import { duration, rate } from './lib/settings.js';

export { setup, teardown } from './lib/heap.js';
export { abandonLease, churn, countAndFind, dropCycle } from './lib/workload.js';

const liveShare = new Trend('live_share_of_limit');

export const options = withoutErrors(
  {
    documents: atRate('churn', rate(100), duration('4h')),
    cycles: atRate('dropCycle', rate(100) / 5, duration('4h')),
    counters: atRate('countAndFind', rate(100) / 5, duration('4h')),
    leases: atRate('abandonLease', rate(100) / 5, duration('4h')),
    watch: {
      executor: 'constant-arrival-rate',
      exec: 'watch',
      rate: 1,
      timeUnit: '1m',
      duration: duration('4h'),
      preAllocatedVUs: 1,
    },
  },
  { ...keepsUp(50), live_share_of_limit: ['max<0.5'] },
);

export const watch = iteration(({ heap }) => {
  // After a minor cycle, old garbage still counts as live.
  administer('POST', `${heap}/gc`);
  const stats = administer('GET', `${heap}/stats`);
  liveShare.add(stats.liveBytes / stats.maxBytes);
});
