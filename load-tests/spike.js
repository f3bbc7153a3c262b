// Twenty times the load, suddenly. The server may refuse requests with 503 meanwhile, but what it accepts reads back,
// and afterwards it is as fast as before.

/** @import {Run} from './lib/heap.js' */
import { check } from 'k6';
import { Rate } from 'k6/metrics';
import { order, ownRoot } from './lib/documents.js';
import { call } from './lib/heap.js';
import { atRate, withoutErrors } from './lib/options.js';
import { fastEnough, rate } from './lib/settings.js';

export { setup, teardown } from './lib/heap.js';
export { churn } from './lib/workload.js';

const calm = rate(100);
const refused = new Rate('refused');

export const options = withoutErrors(
  {
    spike: {
      executor: 'ramping-arrival-rate',
      exec: 'writeUnlessRefused',
      startRate: calm,
      timeUnit: '1s',
      preAllocatedVUs: 400,
      stages: [
        { target: calm, duration: '30s' },
        { target: 20 * calm, duration: '5s' },
        { target: 20 * calm, duration: '30s' },
        { target: calm, duration: '5s' },
      ],
    },
    recovery: { ...atRate('churn', calm, '30s'), startTime: '80s' },
  },
  { refused: ['rate<0.05'], 'http_req_duration{scenario:recovery}': fastEnough(50) },
);

/** @param {Run} run */
export function writeUnlessRefused({ heap }) {
  const path = `${heap}/roots/${ownRoot()}`;
  const document = order();
  const written = call('PUT', path, { op: 'write', body: document, expect: [200, 201, 503] });
  refused.add(written.status === 503);
  if (written.status === 503) return;
  const read = call('GET', path, { op: 'read', expect: [200, 503] });
  refused.add(read.status === 503);
  if (read.status === 503) return;
  check(read, { 'an accepted write reads back': (answer) => answer.body === JSON.stringify(document) });
}
