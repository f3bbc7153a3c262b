// The source of helm/rootset/files/dashboard.json, which `npm run dashboard` writes.

/** @import * as schema from '@grafana/schema' */
/** @import {Json, Row} from './panels.js' */
import { datasource, heatmap, layOut, stat, timeSeries } from './panels.js';

const NODE = 'job=~"$job", instance=~"$instance"';
const HEAP = `${NODE}, heap=~"$heap"`;
// Probes and scrapes are not the users' requests, and these three routes wait or stream by design.
const API = `${NODE}, uri=~"/v1/.*", uri!~".*/(gc|finalized|backup)"`;

/** @type {(metric: string, labels?: string) => string} */
const rate = (metric, labels = HEAP) => `rate(${metric}{${labels}}[$__rate_interval])`;

/** @type {(fraction: number, histogram: string, by?: string[], labels?: string) => string} */
const quantile = (fraction, histogram, by = [], labels = HEAP) =>
  `histogram_quantile(${fraction}, sum by (${['le', ...by].join(', ')}) (${rate(`${histogram}_bucket`, labels)}))`;

/** Replicas of a heap report about the same figure, so a sum over nodes would count it several times. */
const perHeap = (/** @type {string} */ gauge) => `max by (heap) (${gauge}{${HEAP}})`;

/** @type {Row} */
const overview = {
  title: 'Overview',
  height: 4,
  columns: 4,
  panels: [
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
      `sum(${rate('http_server_requests_seconds_count', API)})`,
    ),
  ],
};

/** @type {Row} */
const pauses = {
  title: 'Pauses and stalls',
  height: 8,
  columns: 2,
  panels: [
    heatmap(
      { title: 'Pauses', unit: 's', description: 'How many pauses of each length.' },
      `sum by (le) (increase(rootset_gc_pause_seconds_bucket{${HEAP}}[$__rate_interval]))`,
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
        description: 'Requests are those of all heaps. If they slow down and the pauses stay flat, look at stalls and syncs.',
      },
      {
        'request p50': quantile(0.5, 'http_server_requests_seconds', [], API),
        'request p99': quantile(0.99, 'http_server_requests_seconds', [], API),
        'pause p99': quantile(0.99, 'rootset_gc_pause_seconds'),
      },
      { logarithmic: true },
    ),
    timeSeries(
      {
        title: 'Stalls',
        unit: 'percentunit',
        description: "Time that requests waited for memory or did the collector's work. 100% is one request stalled all the time.",
      },
      { '{{heap}}': `sum by (heap) (${rate('rootset_gc_stall_seconds_sum')})` },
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
      { title: 'Allocation and reclaim', unit: 'Bps', description: 'A lasting gap between the two is growth of live data.' },
      {
        '{{heap}} allocated': `max by (heap) (${rate('rootset_heap_allocated_bytes_total')})`,
        '{{heap}} reclaimed': `max by (heap) (${rate('rootset_gc_reclaimed_bytes_total')})`,
      },
    ),
    timeSeries(
      { title: 'Objects, roots, leases and events', unit: 'short', description: 'Roots, leases or pending finalizer events that only grow are a leak.' },
      Object.fromEntries(
        ['objects', 'roots', 'leases', 'pending_events'].map((kind) => [`{{heap}} ${kind.replace('_', ' ')}`, perHeap(`rootset_heap_${kind}`)]),
      ),
      { logarithmic: true },
    ),
    timeSeries(
      { title: 'Minor and full cycles', unit: 'cpm', description: 'Full cycles become frequent as a heap nears its limit.' },
      { '{{heap}} {{kind}}': `60 * max by (heap, kind) (${rate('rootset_gc_cycles_total')})` },
    ),
    timeSeries(
      { title: 'Collector CPU', unit: 'percentunit', description: '100% is one core.' },
      { '{{heap}}': `sum by (heap) (${rate('rootset_gc_cpu_seconds_total')})` },
    ),
    timeSeries(
      { title: 'Java heap and requests', unit: 'bytes', description: 'Requests in flight hold part of the Java heap, and native memory. Stored objects are in neither.' },
      {
        '{{instance}} Java heap': `sum by (instance) (jvm_memory_used_bytes{${NODE}, area="heap"})`,
        '{{instance}} requests, {{area}}': `sum by (instance, area) (rootset_request_memory_bytes{${NODE}})`,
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
      { title: 'Sync time', unit: 's', description: 'A durable write waits for one sync: in a cluster, on a majority.' },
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
      { title: 'Failing', unit: 'bool_yes_no', description: 'Whether the disk refuses the journal. Writes then get 503.' },
      { '{{heap}}': perHeap('rootset_journal_failing') },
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
      { title: 'Unserved heaps', unit: 'short', description: "Heaps, the catalog included, that nobody within a node's reach serves. GET /v1/cluster says why." },
      { '{{instance}}': `max by (instance) (rootset_cluster_unserved_heaps{${NODE}})` },
    ),
    timeSeries(
      { title: 'Repaired replicas', unit: 'short', description: 'Damaged replicas that a node has rebuilt since it started. Suspect its disk.' },
      { '{{instance}}': `max by (instance) (rootset_cluster_repairs_total{${NODE}})` },
    ),
    timeSeries(
      { title: 'Reachable peers', unit: 'short', description: 'How many nodes each node reaches, itself included.' },
      { '{{instance}}': `sum by (instance) (rootset_cluster_peer_up{${NODE}})` },
    ),
    timeSeries(
      { title: 'Heaps without a leader', unit: 'short', description: 'They answer 503. The catalog of heaps counts as one.' },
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

/** @type {(name: string, label: string, filter: string) => Json<schema.VariableModel>} */
const labelVariable = (name, label, filter) => ({
  type: 'query',
  name,
  label,
  datasource,
  query: `label_values(rootset_heap_max_bytes{${filter}}, ${name})`,
  refresh: 2,
  sort: 1,
});

/** @type {Partial<Json<schema.VariableModel>>} */
const allAtFirst = { multi: true, includeAll: true, current: { text: 'All', value: '$__all' } };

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
      labelVariable('job', 'Job', ''),
      { ...labelVariable('instance', 'Node', 'job=~"$job"'), ...allAtFirst },
      { ...labelVariable('heap', 'Heap', NODE), ...allAtFirst },
    ],
  },
  panels: layOut([overview, pauses, memory, journal, cluster]),
};
