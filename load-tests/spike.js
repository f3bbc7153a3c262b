// Twenty times the load, suddenly. The server may refuse requests with 503 meanwhile, but what it accepts reads back,
// and afterwards it is as fast as before.

import { check } from 'k6';
import { Rate } from 'k6/metrics';
import { order, ownRoot } from './lib/documents.js';
import { call } from './lib/heap.js';
import { iteration } from './lib/iteration.js';
import { atRate, withoutErrors } from './lib/options.js';
import { fastEnough, rate } from './lib/settings.js';

export { setup, teardown } from './lib/heap.js';
export { churn } from './lib/workload.js';

const calm = rate(100);
const peak = 20 * calm;
const PEAK_SECONDS = 30;
const refused = new Rate('refused');

export const options = withoutErrors(
  {
    spike: {
      executor: 'ramping-arrival-rate',
      exec: 'writeUnlessRefused',
      startRate: calm,
      timeUnit: '1s',
      preAllocatedVUs: peak / 5,
      stages: [
        { target: calm, duration: '30s' },
        { target: peak, duration: '5s' },
        { target: peak, duration: `${PEAK_SECONDS}s` },
        { target: calm, duration: '5s' },
      ],
    },
    recovery: { ...atRate('churn', calm, '30s'), startTime: '80s' },
  },
  {
    refused: ['rate<0.05'],
    // A server that slows down instead of refusing keeps every virtual user busy, and k6 then never sends the spike.
    'dropped_iterations{scenario:spike}': [`count<${(peak * PEAK_SECONDS) / 100}`],
    'dropped_iterations{scenario:recovery}': ['count==0'],
    'http_req_duration{scenario:recovery}': fastEnough(50),
  },
);

export const writeUnlessRefused = iteration(({ heap }) => {
  const path = `${heap}/roots/${ownRoot()}`;
  const document = order();
  const written = call('PUT', path, { op: 'write', body: document, expect: [200, 201, 503] });
  refused.add(written.status === 503);
  if (written.status === 503) return;
  const read = call('GET', path, { op: 'read', expect: [200, 503] });
  refused.add(read.status === 503);
  if (read.status === 503) return;
  check(read, { 'an accepted write reads back': (answer) => answer.body === JSON.stringify(document) });
});
