import { sleep } from './backoff.js';
import { hasCode, RootsetError } from './errors.js';
import { segment } from './names.js';
import { fieldsJson } from './transaction.js';
import type { Abortable, Transport } from './transport.js';

/** A lease that is being renewed. */
export interface Lease {
  readonly id: string;
  /** Aborted, with a `no-such-lease` error, when the lease has ended early or could not be renewed. */
  readonly signal: AbortSignal;
}

/** A server that restarts extends each lease to this, so a renewal is worth trying for at least as long. */
const RESTART_GRACE_MILLIS = 10_000;

/** The time for ending a lease after a failure. It is short because the lease would expire anyway. */
const ABANDON_MILLIS = 3000;

/** Runs a block under a new lease, which is renewed in the background and ends with the block. */
export async function withLease<T>(
  transport: Transport,
  ttlSeconds: number,
  block: (lease: Lease) => T | PromiseLike<T>,
  { signal }: Abortable,
): Promise<T> {
  const body = `{${fieldsJson({ ttlSeconds })}}`;
  const { id } = await transport.call<{ id: string }>({ method: 'POST', path: '/leases', body }, { signal });
  const path = `/leases/${segment(id, 'lease')}`;
  const lost = new AbortController();
  const finished = new AbortController();
  keepRenewing(transport, path, ttlSeconds * 1000, finished.signal).catch((cause: unknown) => {
    if (finished.signal.aborted) return;
    const detail = `the lease '${id}' could not be renewed`;
    lost.abort(hasCode(cause, 'no-such-lease') ? cause : new RootsetError('no-such-lease', detail, { cause }));
  });

  let result: T;
  try {
    result = await block({ id, signal: lost.signal });
    lost.signal.throwIfAborted();
  } catch (error) {
    finished.abort();
    const timeoutMillis = Math.min(ABANDON_MILLIS, transport.timeoutMillis);
    // The block's error matters more than a failure to end the lease.
    await transport.call({ method: 'DELETE', path }, { timeoutMillis }).catch(() => undefined);
    throw error;
  }
  finished.abort();
  // This fails with `no-such-lease` if the lease was lost since the last renewal.
  await transport.call({ method: 'DELETE', path }, {});
  return result;
}

async function keepRenewing(transport: Transport, path: string, ttlMillis: number, signal: AbortSignal) {
  const periodMillis = ttlMillis / 3;
  const timeoutMillis = Math.max(2 * periodMillis, Math.min(RESTART_GRACE_MILLIS, transport.timeoutMillis));
  // A frozen node must leave time to try another before the lease expires.
  const silenceMillis = Math.min(periodMillis, transport.timeoutMillis / 3);
  for (let startedAt = performance.now(); ;) {
    await sleep(Math.max(0, startedAt + periodMillis - performance.now()), signal);
    startedAt = performance.now();
    await transport.call({ method: 'POST', path: `${path}/renew` }, { signal, timeoutMillis, silenceMillis });
  }
}
