// Run by scripts/check-deployment. Prints cases for `promtool test rules` that give the dashboard's queries made-up
// series, for what a live server shows only by chance: exact counts, and failures.

import { interpolate, optionsOf, queryOf } from './shipped-dashboard.js';

const SCRAPE_SECONDS = 15;

/**
 * @param {string} name
 * @param {Record<string, string>} series in promtool's notation for values, by selector without the job
 * @param {object[]} expectations
 */
const given = (name, series, expectations) => ({
  name,
  interval: `${SCRAPE_SECONDS}s`,
  input_series: Object.entries(series).map(([selector, values]) => ({
    series: selector.replace('{', '{job="rootset", '),
    values,
  })),
  promql_expr_test: expectations,
});

/**
 * @param {string} query
 * @param {Record<string, number>} samples by their labels, at the tenth minute
 * @param {{chosen?: Record<string, string>, stepSeconds?: number}} [view]
 */
const shows = (query, samples, { chosen = {}, stepSeconds = SCRAPE_SECONDS } = {}) => ({
  // promtool compares numbers exactly.
  expr: `round(1000 * (${interpolate(query, { job: 'rootset', ...chosen }, { scrapeSeconds: SCRAPE_SECONDS, stepSeconds })})) / 1000`,
  eval_time: '10m',
  exp_samples: Object.entries(samples).map(([labels, value]) => ({ labels, value })),
});

/**
 * @param {string} selector without its closing brace
 * @param {string} bound the least bucket that the events fall in: 0.001, 1 or +Inf
 * @param {string} values
 */
const histogram = (selector, bound, values) =>
  Object.fromEntries(
    ['0.001', '1', '+Inf'].map((le, index, all) => [
      `${selector}, le="${le}"}`,
      index < all.indexOf(bound) ? '0x40' : values,
    ]),
  );

const http = (/** @type {string} */ route) => `http_server_requests_seconds_bucket{uri="/v1/heaps/{heap}/${route}"`;
const grpc = (/** @type {string} */ method, type = 'UNARY', service = 'rootset.v1.Rootset') =>
  `grpc_server_seconds_bucket{rpc_service="${service}", rpc_method="${method}", rpc_type="${type}"`;

const tests = [
  given(
    "a single server's only heap is stopped",
    {
      'up{instance="a"}': '1x40',
      'rootset_request_memory_bytes{instance="a", area="heap"}': '0x40',
      'rootset_journal_failing{instance="a", heap="stopped"}': '1x40',
    },
    [
      shows(optionsOf('job'), { '{job="rootset"}': 1 }),
      shows(optionsOf('instance'), { '{instance="a"}': 1 }),
      shows(optionsOf('heap'), { '{heap="stopped"}': 1 }),
      shows(queryOf('Failing'), { '{heap="stopped"}': 1 }),
      shows(queryOf('Failing heaps'), { '{}': 1 }),
      shows(queryOf('Unserved heaps'), { '{}': 1 }),
    ],
  ),

  given(
    'a heap whose disk is full is failing, and still served',
    {
      'up{instance="a"}': '1x40',
      'rootset_journal_failing{instance="a", heap="full"}': '1x40',
      'rootset_heap_max_bytes{instance="a", heap="full"}': '100x40',
      'rootset_journal_failing{instance="a", heap="sound"}': '0x40',
      'rootset_heap_max_bytes{instance="a", heap="sound"}': '100x40',
    },
    [
      shows(queryOf('Failing'), { '{heap="full"}': 1, '{heap="sound"}': 0 }),
      shows(queryOf('Failing'), { '{heap="sound"}': 0 }, { chosen: { heap: 'sound' } }),
      shows(queryOf('Failing heaps'), { '{}': 1 }),
      shows(queryOf('Unserved heaps'), { '{}': 0 }),
      shows(queryOf('Nodes down'), { '{}': 0 }),
    ],
  ),

  given(
    'a cluster has a node down, a node without replicas, and heaps without a leader',
    {
      'up{instance="a"}': '1x40',
      'up{instance="bare"}': '1x40',
      'up{instance="down"}': '0x40',
      'rootset_cluster_unserved_heaps{instance="a"}': '2x40',
      'rootset_cluster_unserved_heaps{instance="bare"}': '2x40',
      'rootset_cluster_has_leader{instance="a", heap="unopened"}': '0x40',
      'rootset_cluster_has_leader{instance="a", heap="open"}': '0x40',
      'rootset_journal_failing{instance="a", heap="open"}': '0x40',
      'rootset_cluster_has_leader{instance="a", heap="led"}': '1x40',
      'rootset_journal_failing{instance="a", heap="led"}': '0x40',
    },
    [
      shows(optionsOf('instance'), { '{instance="a"}': 1, '{instance="bare"}': 1, '{instance="down"}': 1 }),
      shows(optionsOf('heap'), { '{heap="unopened"}': 1, '{heap="open"}': 1, '{heap="led"}': 1 }),
      shows(queryOf('Failing'), { '{heap="unopened"}': 1, '{heap="open"}': 1, '{heap="led"}': 0 }),
      shows(queryOf('Nodes down'), { '{}': 1 }),
      shows(queryOf('Unserved heaps'), { '{}': 2 }),
      shows(queryOf('Unserved heaps by node'), { '{instance="a"}': 2, '{instance="bare"}': 2 }),
    ],
  ),

  given(
    "the heatmap's columns add up to the number of pauses at any zoom, and a restart takes none away",
    {
      'rootset_gc_pause_seconds_bucket{heap="bursts", le="+Inf"}': '5x11 105x12 112x15',
      'rootset_gc_pause_seconds_bucket{heap="restarted", le="+Inf"}': '900x20 0x19',
    },
    [15, 30, 60, 120].map((stepSeconds) =>
      shows(`sum_over_time((${queryOf('Pauses')})[9m:${stepSeconds}s])`, { '{le="+Inf"}': 107 }, { stepSeconds }),
    ),
  ),

  given(
    'what every replica reports counts once, and what each does for itself adds up',
    Object.fromEntries(
      ['a', 'b', 'c'].flatMap((node) =>
        Object.entries({
          rootset_heap_objects: '70x40',
          rootset_heap_pending_events: '7x40',
          rootset_heap_evictable_roots: '20x40',
          rootset_heap_evicted_roots_total: node === 'a' ? '0+30x40' : '0x40',
          rootset_heap_allocated_bytes_total: '0+150x40',
          rootset_heap_page_bytes: '600x40',
          rootset_heap_used_bytes: '350x40',
          rootset_heap_max_bytes: '1000x40',
          rootset_watch_answers_total: '0+15x40',
        }).map(([metric, values]) => [`${metric}{instance="${node}", heap="h"}`, values]),
      ),
    ),
    [
      shows(queryOf('Objects'), { '{}': 70 }),
      shows(queryOf('Pending finalizer events'), { '{heap="h"}': 7 }),
      shows(queryOf('Evictable roots'), { '{heap="h"}': 20 }),
      shows(queryOf('Evictions'), { '{heap="h"}': 2 }),
      shows(queryOf('Allocation and reclaim'), { '{heap="h"}': 10 }),
      shows(queryOf('Fragmentation'), { '{heap="h"}': 0.25 }),
      shows(queryOf('Answers for watchers'), { '{heap="h"}': 3 }),
    ],
  ),

  given(
    'requests that wait by design are no part of a latency',
    Object.assign(
      {},
      ...[http('roots/{name}'), grpc('Get')].map((prompt) => histogram(prompt, '0.001', '0+10x40')),
      ...[
        ...['roots/{name}?watch', 'finalized', 'finalized/claims', 'gc', 'backup'].map(http),
        ...['Collect', 'ListFinalized', 'ClaimFinalized'].map((method) => grpc(method)),
        grpc('Watch', 'SERVER_STREAMING'),
        grpc('Check', 'UNARY', 'grpc.health.v1.Health'),
      ].map((waiting) => histogram(waiting, '1', '0+10x40')),
    ),
    ['HTTP p99', 'gRPC p99'].map((legend) => shows(queryOf('Request latency beside pauses', legend), { '{}': 0.001 })),
  ),
];

console.log(JSON.stringify({ tests }));
