// What `k6 run -e NAME=value` can change.

export const url = __ENV.ROOTSET_URL ?? 'http://localhost:8080';
export const grpcAddress = __ENV.ROOTSET_GRPC ?? 'localhost:9090';
export const heapSize = __ENV.HEAP_SIZE ?? '64MB';

/** @type {Record<string, string>} */
export const credentials = __ENV.ROOTSET_TOKEN ? { authorization: `Bearer ${__ENV.ROOTSET_TOKEN}` } : {};

/**
 * @param {string} name
 * @param {number} fallback
 */
function positiveInteger(name, fallback) {
  const text = __ENV[name];
  if (text === undefined) return fallback;
  if (!/^[1-9][0-9]*$/.test(text)) throw new Error(`${name} must be a whole number above 0, not "${text}"`);
  return Number(text);
}

/** Iterations a second. */
export const rate = (/** @type {number} */ fallback) => positiveInteger('RATE', fallback);
export const duration = (/** @type {string} */ fallback) => __ENV.DURATION ?? fallback;

/** The threshold on a request's 99th percentile. */
export const fastEnough = (/** @type {number} */ fallbackMillis) => [
  `p(99)<${positiveInteger('P99_MILLIS', fallbackMillis)}`,
];
