// The source of helm/rootset/files/dashboard.json, which `npm run dashboard` writes.

/** @import * as schema from '@grafana/schema' */
/** @import {Json, Row} from './panels.js' */
import { datasource, heatmap, layOut, stat, timeSeries } from './panels.js';
import {
  countPerStep,
  GRPC,
  HEAP,
  HTTP,
  NODE,
  perHeap,
  perNodeOrZero,
  PROMPT_GRPC,
  PROMPT_HTTP,
  quantile,
  rate,
} from './queries.js';

/** 1 or 0 for each heap. A replica without a leader has a sound journal, or no journal metric at all. */
const FAILING = `(1 - ${perHeap('rootset_cluster_has_leader')}) > 0 or ${perHeap('rootset_journal_failing')}`;

/** @type {Row} */
const overview = {
  title: 'Overview',
  height: 4,
  columns: 4,
  panels: [
    stat(
      { title: 'Nodes down', unit: 'short', description: 'Nodes that Prometheus cannot scrape.' },
      `sum(1 - up{${NODE}})`,
      1,
    ),
    stat(
      {
        title: 'Unserved heaps',
        unit: 'short',
        description: 'They answer 503, even to reads. Over all heaps, the catalog of a cluster included.',
      },
      // A heap that a single server has stopped reports that it is failing, and has no size.
      `max(rootset_cluster_unserved_heaps{${NODE}}) or ` +
        `sum((rootset_journal_failing{${NODE}} unless rootset_heap_max_bytes{${NODE}}) or 0 * rootset_journal_failing{${NODE}})`,
      1,
    ),
    stat({ title: 'Failing heaps', unit: 'short', description: 'The panel Failing names them.' }, `sum(${FAILING})`, 1),
    stat(
      { title: 'Pause, p99', unit: 's', description: 'From the stop request to the release, over all phases.' },
      quantile(0.99, 'rootset_gc_pause_seconds'),
      0.01,
    ),
    stat(
      { title: 'Fullest heap', unit: 'percentunit', description: 'Live bytes over the limit. At 100% writes get 507.' },
      `max(rootset_heap_live_bytes{${HEAP}} / rootset_heap_max_bytes{${HEAP}})`,
      0.85,
    ),
    stat(
      { title: 'Objects', unit: 'short', description: 'Objects with ids, garbage not yet collected included.' },
      `sum(${perHeap('rootset_heap_objects')})`,
    ),
    stat(
      { title: 'HTTP requests', unit: 'reqps', description: 'Over all heaps.' },
      `sum(${rate('http_server_requests_seconds_count', HTTP)})`,
    ),
    stat(
      { title: 'gRPC calls', unit: 'reqps', description: 'Over all heaps. There is no figure before the first call.' },
      `sum(${rate('grpc_server_seconds_count', GRPC)})`,
    ),
  ],
};

/** @type {Row} */
const pauses = {
  title: 'Pauses and stalls',
  height: 8,
  columns: 3,
  panels: [
    heatmap(
      {
        title: 'Pauses',
        unit: 's',
        description:
          'How many pauses of each length. Each replica has its own. A column leaves out a heap that opened during it.',
      },
      `sum by (le) (${countPerStep('rootset_gc_pause_seconds_bucket')})`,
    ),
    timeSeries(
      { title: 'Pause percentiles by phase', unit: 's', description: 'A gap means that there was no pause.' },
      {
        '{{phase}} p50': quantile(0.5, 'rootset_gc_pause_seconds', ['phase']),
        '{{phase}} p99': quantile(0.99, 'rootset_gc_pause_seconds', ['phase']),
      },
      { logarithmic: true },
    ),
    timeSeries(
      {
        title: 'Request latency beside pauses',
        unit: 's',
        description:
          'Requests are those of all heaps. If they slow down and the pauses stay flat, look at stalls and syncs.',
      },
      {
        'HTTP p50': quantile(0.5, 'http_server_requests_seconds', [], PROMPT_HTTP),
        'HTTP p99': quantile(0.99, 'http_server_requests_seconds', [], PROMPT_HTTP),
        'gRPC p50': quantile(0.5, 'grpc_server_seconds', [], PROMPT_GRPC),
        'gRPC p99': quantile(0.99, 'grpc_server_seconds', [], PROMPT_GRPC),
        'pause p99': quantile(0.99, 'rootset_gc_pause_seconds'),
      },
      { logarithmic: true },
    ),
    timeSeries(
      {
        title: 'Stalls',
        unit: 'percentunit',
        description:
          "Time that requests waited for memory or did the collector's work. 100% is one request stalled all the time.",
      },
      { '{{heap}}': `sum by (heap) (${rate('rootset_gc_stall_seconds_sum')})` },
    ),
    timeSeries(
      {
        title: 'Stalls by cause',
        unit: 'percentunit',
        description:
          "assist and sweep are the collector's work, memory a wait for a cycle at the limit, page-fault a wait for the system, and trap a page that was still to be scanned.",
      },
      { '{{cause}}': `sum by (cause) (${rate('rootset_gc_stall_cause_seconds_sum')})` },
    ),
    timeSeries(
      {
        title: 'Mean stall by cause',
        unit: 's',
        description: 'Tells many short stalls from a few long ones. A gap means that there was none.',
      },
      {
        '{{cause}}': `sum by (cause) (${rate('rootset_gc_stall_cause_seconds_sum')}) / sum by (cause) (${rate('rootset_gc_stall_cause_seconds_count')})`,
      },
      { logarithmic: true },
    ),
  ],
};

/** @type {Row} */
const memory = {
  title: 'Memory and the collector',
  height: 8,
  columns: 3,
  panels: [
    timeSeries(
      { title: 'Heap', unit: 'bytes', description: 'Used climbs with allocation and falls to live at each cycle.' },
      Object.fromEntries(
        ['used', 'live', 'committed', 'max'].map((kind) => [`{{heap}} ${kind}`, perHeap(`rootset_heap_${kind}_bytes`)]),
      ),
    ),
    timeSeries(
      {
        title: 'Allocation and reclaim',
        unit: 'Bps',
        description: 'A lasting gap between the two is growth of live data.',
      },
      {
        '{{heap}} allocated': `max by (heap) (${rate('rootset_heap_allocated_bytes_total')})`,
        '{{heap}} reclaimed': `max by (heap) (${rate('rootset_gc_reclaimed_bytes_total')})`,
      },
    ),
    timeSeries(
      {
        title: 'Fragmentation',
        unit: 'percentunit',
        description:
          "Free cells on pages that hold objects, over the heap's limit. It rises with each sweep, and should fall as allocation or defragmentation fills them.",
      },
      {
        '{{heap}}': `max by (heap) (clamp_min(rootset_heap_page_bytes{${HEAP}} - rootset_heap_used_bytes{${HEAP}}, 0) / rootset_heap_max_bytes{${HEAP}})`,
      },
    ),
    timeSeries(
      {
        title: 'Minor and full cycles',
        unit: 'cpm',
        description: 'Full cycles become frequent as a heap nears its limit.',
      },
      { '{{heap}} {{kind}}': `60 * max by (heap, kind) (${rate('rootset_gc_cycles_total')})` },
    ),
    timeSeries(
      { title: 'Collector CPU', unit: 'percentunit', description: 'Of all replicas together. 100% is one core.' },
      { '{{heap}}': `sum by (heap) (${rate('rootset_gc_cpu_seconds_total')})` },
    ),
    timeSeries(
      {
        title: 'Java heap and requests',
        unit: 'bytes',
        description: 'Requests in flight hold part of the Java heap, and native memory. Stored objects are in neither.',
      },
      {
        '{{instance}} Java heap': `sum by (instance) (jvm_memory_used_bytes{${NODE}, area="heap"})`,
        '{{instance}} requests, {{area}}': `sum by (instance, area) (rootset_request_memory_bytes{${NODE}})`,
      },
    ),
  ],
};

/** @type {Row} */
const data = {
  title: 'Stored data',
  height: 8,
  columns: 4,
  panels: [
    timeSeries(
      { title: 'Objects, roots and leases', unit: 'short', description: 'Roots or leases that only grow are a leak.' },
      Object.fromEntries(
        ['objects', 'roots', 'leases'].map((kind) => [`{{heap}} ${kind}`, perHeap(`rootset_heap_${kind}`)]),
      ),
      { logarithmic: true },
    ),
    timeSeries(
      {
        title: 'Pending finalizer events',
        unit: 'short',
        description: "Their notes count toward the heap's limit until they are acknowledged.",
      },
      { '{{heap}}': perHeap('rootset_heap_pending_events') },
    ),
    timeSeries(
      { title: 'Evictable roots', unit: 'short', description: 'A full heap refuses writes only once it has none.' },
      { '{{heap}}': perHeap('rootset_heap_evictable_roots') },
    ),
    timeSeries(
      { title: 'Evictions', unit: 'ops', description: 'Roots deleted to make room.' },
      // Only the node that led counts an eviction, so a sum counts it once.
      { '{{heap}}': `sum by (heap) (${rate('rootset_heap_evicted_roots_total')})` },
    ),
  ],
};

/** @type {Row} */
const requests = {
  title: 'Requests and watches',
  height: 8,
  columns: 4,
  panels: [
    timeSeries(
      { title: 'HTTP requests by status', unit: 'reqps', description: 'Over all heaps. A stream counts when it ends.' },
      { '{{status}}': `sum by (status) (${rate('http_server_requests_seconds_count', HTTP)})` },
    ),
    timeSeries(
      {
        title: 'gRPC calls by status',
        unit: 'reqps',
        description:
          'Over all heaps. UNKNOWN includes the calls that their client cancelled or stopped waiting for, as most watches end.',
      },
      { '{{grpc_status_code}}': `sum by (grpc_status_code) (${rate('grpc_server_seconds_count', GRPC)})` },
    ),
    timeSeries(
      {
        title: 'gRPC calls by method',
        unit: 'reqps',
        description: 'Over all heaps. A stream counts once, when it ends.',
      },
      { '{{rpc_method}}': `sum by (rpc_method) (${rate('grpc_server_seconds_count', GRPC)})` },
    ),
    timeSeries(
      {
        title: 'gRPC latency by method, p99',
        unit: 's',
        description: 'Over all heaps, without streams, long polls and Collect.',
      },
      { '{{rpc_method}}': quantile(0.99, 'grpc_server_seconds', ['rpc_method'], PROMPT_GRPC) },
      { logarithmic: true },
    ),
    timeSeries(
      {
        title: 'Watchers',
        unit: 'short',
        description: 'Streams and long polls of reads that are open, over all heaps and both ports.',
      },
      { '{{instance}}': `sum by (instance) (rootset_watchers{${NODE}})` },
    ),
    timeSeries(
      {
        title: 'Answers for watchers',
        unit: 'ops',
        description: "A node's watchers of the same read share one answer.",
      },
      { '{{heap}}': `sum by (heap) (${rate('rootset_watch_answers_total')})` },
    ),
    timeSeries(
      {
        title: 'Refused HTTP watches',
        unit: 'reqps',
        description: 'Watches that got 503, as they do past a limit on watchers, connections or memory.',
      },
      {
        '{{instance}}': perNodeOrZero('http_server_requests_seconds_count', `${NODE}, uri=~".*[?]watch", status="503"`),
      },
    ),
    timeSeries(
      {
        title: 'Refused gRPC watches',
        unit: 'reqps',
        description: 'Watches that got UNAVAILABLE: past the same limits, or from a heap that is not served.',
      },
      {
        '{{instance}}': perNodeOrZero(
          'grpc_server_seconds_count',
          `${GRPC}, rpc_method="Watch", grpc_status_code="UNAVAILABLE"`,
        ),
      },
    ),
  ],
};

/** @type {Row} */
const journal = {
  title: 'Journal',
  height: 8,
  columns: 4,
  panels: [
    timeSeries(
      {
        title: 'Sync time',
        unit: 's',
        description: 'A durable write waits for one sync: in a cluster, on a majority.',
      },
      {
        '{{heap}} p50': quantile(0.5, 'rootset_journal_sync_seconds', ['heap']),
        '{{heap}} p99': quantile(0.99, 'rootset_journal_sync_seconds', ['heap']),
      },
      { logarithmic: true },
    ),
    timeSeries(
      { title: 'Syncs', unit: 'ops', description: 'Concurrent writes share a sync.' },
      { '{{heap}}': `sum by (heap) (${rate('rootset_journal_sync_seconds_count')})` },
    ),
    timeSeries(
      { title: 'Checkpointing', unit: 'percentunit', description: 'The share of time spent writing checkpoints.' },
      { '{{heap}}': `max by (heap) (${rate('rootset_checkpoint_seconds_sum')})` },
    ),
    timeSeries(
      {
        title: 'Failing',
        unit: 'bool_yes_no',
        description:
          'Whether a heap is stopped, its disk refuses the journal, one of its replicas has failed, or it has no leader.',
      },
      { '{{heap}}': FAILING },
    ),
  ],
};

/** @type {Row} */
const cluster = {
  title: 'Cluster',
  // A single node has none of these metrics.
  collapsed: true,
  height: 8,
  columns: 4,
  panels: [
    timeSeries(
      {
        title: 'Unserved heaps by node',
        unit: 'short',
        description: "Heaps, the catalog included, that nobody within a node's reach serves. GET /v1/cluster says why.",
      },
      { '{{instance}}': `max by (instance) (rootset_cluster_unserved_heaps{${NODE}})` },
    ),
    timeSeries(
      {
        title: 'Repaired replicas',
        unit: 'short',
        description: 'Damaged replicas that a node has rebuilt since it started. Suspect its disk.',
      },
      { '{{instance}}': `max by (instance) (rootset_cluster_repairs_total{${NODE}})` },
    ),
    timeSeries(
      { title: 'Reachable peers', unit: 'short', description: 'How many nodes each node reaches, itself included.' },
      { '{{instance}}': `sum by (instance) (rootset_cluster_peer_up{${NODE}})` },
    ),
    timeSeries(
      {
        title: 'Heaps without a leader',
        unit: 'short',
        description: 'They answer 503. The catalog of heaps counts as one.',
      },
      { heaps: `sum(1 - max by (heap) (rootset_cluster_has_leader{${NODE}}))` },
    ),
    timeSeries(
      { title: 'Leaders by node', unit: 'short', description: "A heap's leader does the work of its requests." },
      { '{{instance}}': `sum by (instance) (rootset_cluster_is_leader{${HEAP}})` },
    ),
    timeSeries(
      { title: 'Leader changes', unit: 'cpm', description: 'Writes to a heap wait while it elects a leader.' },
      { '{{heap}}': `60 * max by (heap) (${rate('rootset_cluster_leader_changes_total')})` },
    ),
    timeSeries(
      { title: 'Replica lag', unit: 'short', description: 'Log entries that the replica furthest behind lacks.' },
      { '{{heap}}': perHeap('rootset_cluster_lag_entries') },
    ),
    timeSeries(
      { title: 'Forwarded requests', unit: 'reqps', description: "Requests that a node passed on to a heap's leader." },
      { '{{instance}}': `sum by (instance) (${rate('rootset_cluster_forwarded_requests_total', NODE)})` },
    ),
  ],
};

/** @type {(name: string, label: string, selector: string) => Json<schema.VariableModel>} */
const labelVariable = (name, label, selector) => ({
  type: 'query',
  name,
  label,
  datasource,
  query: `label_values(${selector}, ${name})`,
  refresh: 2,
  sort: 1,
});

/**
 * Without `allValue`, All would mean the options found as the page loaded, and hide a heap or node that came later.
 * @type {Partial<Json<schema.VariableModel>>}
 */
const allAtFirst = { multi: true, includeAll: true, allValue: '.*', current: { text: 'All', value: '$__all' } };

/** @type {Json<schema.Dashboard>} */
export const dashboard = {
  uid: 'rootset',
  title: 'Rootset',
  tags: ['rootset'],
  schemaVersion: 41,
  graphTooltip: 1,
  refresh: '10s',
  time: { from: 'now-30m', to: 'now' },
  templating: {
    list: [
      { type: 'datasource', name: 'datasource', label: 'Data source', query: 'prometheus' },
      // Each list comes from metrics that outlast a failure. A heap that is not open has no sizes or counts, a node may
      // have no open heap, and one that is down has only `up`.
      labelVariable('job', 'Job', 'rootset_request_memory_bytes'),
      { ...labelVariable('instance', 'Node', 'up{job=~"$job"}'), ...allAtFirst },
      {
        ...labelVariable('heap', 'Heap', `{__name__=~"rootset_journal_failing|rootset_cluster_has_leader", ${NODE}}`),
        ...allAtFirst,
      },
    ],
  },
  panels: layOut([overview, pauses, memory, data, requests, journal, cluster]),
};
