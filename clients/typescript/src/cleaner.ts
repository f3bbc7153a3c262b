import { Backoff } from './backoff.js';
import { hasCode } from './errors.js';
import { type Lease, withLease } from './lease.js';
import type { Abortable, Transport } from './transport.js';

/** The death of an object that had a finalizer. */
export interface Finalized<N = unknown> {
  /** The event's place in the heap's feed, which is opaque. */
  seq: string;
  /** The id that the object had. */
  id: string;
  note: N;
}

/** The time for which the events of a cleaner that has crashed stay claimed. */
const LEASE_SECONDS = 30;

/** A claim takes few events, so that several cleaners share the work. */
const EVENTS_PER_CLAIM = 8;

const POLL_SECONDS = 20;

/** Wraps a handler's error, which may itself be one of the errors that the cleaner outlives. */
class HandlerFailure extends Error {}

type Handler<N> = (event: Finalized<N>) => unknown;
type Options = Abortable & { untilEmpty?: boolean };

/** Hands finalizer events to a handler. After an outage or the loss of its lease, it goes on with a new lease. */
export async function clean<N>(transport: Transport, handler: Handler<N>, options: Options): Promise<void> {
  const { signal } = options;
  const backoff = new Backoff();
  for (;;) {
    try {
      await withLease(transport, LEASE_SECONDS, (lease) => drain(transport, lease, handler, options), { signal });
      return;
    } catch (error) {
      if (error instanceof HandlerFailure) throw error.cause;
      if (!hasCode(error, 'no-such-lease', 'unavailable', 'outcome-unknown')) throw error;
    }
    await backoff.wait(signal);
  }
}

async function drain<N>(transport: Transport, lease: Lease, handler: Handler<N>, { signal, untilEmpty }: Options) {
  const parameters = { lease: lease.id, limit: EVENTS_PER_CLAIM, waitSeconds: untilEmpty ? undefined : POLL_SECONDS };
  const heldMillis = 1000 * (parameters.waitSeconds ?? 0);
  for (;;) {
    lease.signal.throwIfAborted();
    const { events } = await transport.call<{ events: Finalized<N>[] }>(
      { method: 'POST', path: '/finalized/claims', parameters, heldMillis },
      { signal },
    );
    if (untilEmpty && events.length === 0) return;
    for (const { seq, id, note } of events) {
      signal?.throwIfAborted();
      lease.signal.throwIfAborted();
      try {
        await handler({ seq, id, note });
      } catch (cause) {
        throw new HandlerFailure('The handler failed', { cause });
      }
      // The signal is not passed on, so that a cleaner that is being stopped still acknowledges work that it has done.
      await transport.call({ method: 'DELETE', path: `/finalized/${encodeURIComponent(seq)}` }, {});
    }
  }
}
