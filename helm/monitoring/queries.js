// The selectors and the PromQL forms that the dashboard's panels share.

export const NODE = 'job=~"$job", instance=~"$instance"';
export const HEAP = `${NODE}, heap=~"$heap"`;

/** The users' requests, without probes and scrapes. */
export const HTTP = `${NODE}, uri=~"/v1/.*"`;
export const GRPC = `${NODE}, rpc_service="rootset.v1.Rootset"`;

/** The requests whose duration is a latency. The others wait or stream by design. */
export const PROMPT_HTTP = `${HTTP}, uri!~".*(/gc|/finalized|/claims|/backup|[?]watch)"`;
export const PROMPT_GRPC = `${GRPC}, rpc_type="UNARY", rpc_method!~"Collect|ListFinalized|ClaimFinalized"`;

/** @type {(metric: string, labels?: string) => string} */
export const rate = (metric, labels = HEAP) => `rate(${metric}{${labels}}[$__rate_interval])`;

/**
 * How far a counter rose since the graph's previous point. `increase` cannot say that: over `$__rate_interval` its
 * windows overlap, so that it counts an event up to four times, and over `$__interval` they leave gaps.
 * @param {string} metric
 */
export const countPerStep = (metric) => `clamp_min(${metric}{${HEAP}} - ${metric}{${HEAP}} offset $__interval, 0)`;

/** @type {(fraction: number, histogram: string, by?: string[], labels?: string) => string} */
export const quantile = (fraction, histogram, by = [], labels = HEAP) =>
  `histogram_quantile(${fraction}, sum by (${['le', ...by].join(', ')}) (${rate(`${histogram}_bucket`, labels)}))`;

/** Replicas of a heap report about the same figure, so a sum over nodes would count it several times. */
export const perHeap = (/** @type {string} */ gauge) => `max by (heap) (${gauge}{${HEAP}})`;

/**
 * The rate of a rare event on each node. Its counter appears with the first event, and until then the rate is 0.
 * @type {(metric: string, labels: string) => string}
 */
export const perNodeOrZero = (metric, labels) =>
  `sum by (instance) (${rate(metric, labels)}) or 0 * sum by (instance) (up{${NODE}} == 1)`;
