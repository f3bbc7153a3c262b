import { RootsetError } from './errors.js';
import { streamEvents } from './event-stream.js';
import { type Form, ObjectTable } from './object-table.js';
import { parseJson } from './parse-json.js';
import { ALL_MATCHES, decodeMatches, decodeValue } from './reads.js';
import type { Target } from './references.js';
import { fetchStubs } from './stubs.js';
import { pathOf } from './targets.js';
import type { Transport } from './transport.js';

/**
 * A value at first and after each change. The objects of the value are edited in place, and only while the next value
 * is being awaited. Leaving a `for await` loop closes the watch.
 */
export interface Watch<T> extends AsyncIterableIterator<T> {
  /** The revision of the last value, or undefined before the first. */
  readonly revision: number | undefined;
  /** Drops the connection and ends the iteration, also one that is waiting. */
  close(): void;
}

/**
 * The slots that pruning may visit for each event, on average. A small view is thus pruned at every event, and a large
 * one once the events since the last time have paid for it.
 */
const PRUNED_SLOTS_PER_EVENT = 1000;

interface EventData {
  revision: number;
  value?: unknown;
  objects?: Form[];
  code?: string;
}

/** Keeps a local copy of a watched value, or of the matches of a query on it. */
export class LiveView<T> implements Watch<T> {
  readonly #closer = new AbortController();
  readonly #values: AsyncGenerator<T, undefined>;
  #revision: number | undefined;

  constructor(transport: Transport, target: Target, query: string | undefined, signal: AbortSignal | undefined) {
    this.#values = this.#untilClosed(this.#follow(transport, target, query), signal);
  }

  get revision(): number | undefined {
    return this.#revision;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    return this.#values.next();
  }

  return(): Promise<IteratorResult<T, undefined>> {
    // A generator returns only after a `next` that is waiting has ended, which the abort brings about.
    this.#closer.abort();
    return this.#values.return(undefined);
  }

  close(): void {
    void this.return();
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async *#untilClosed(values: AsyncIterable<unknown>, signal: AbortSignal | undefined): AsyncGenerator<T, undefined> {
    const abort = () => this.#closer.abort();
    signal?.throwIfAborted();
    signal?.addEventListener('abort', abort);
    try {
      yield* values as AsyncIterable<T>;
    } catch (error) {
      signal?.throwIfAborted();
      if (!this.#closer.signal.aborted) throw error;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }

  async *#follow(transport: Transport, target: Target, query: string | undefined): AsyncGenerator {
    const { signal } = this.#closer;
    const path = await pathOf(transport, target, { signal });
    const parameters = query === undefined ? { changes: true } : { format: 'graph', query, limit: ALL_MATCHES };
    const decode = query === undefined ? decodeValue : decodeMatches;
    let table = new ObjectTable();
    let current: () => unknown = () => undefined;
    let absent = false;
    let pruningDebt = 0;
    for await (const { event, data } of streamEvents(transport, path, parameters, signal)) {
      if (event !== 'value' && event !== 'changes' && event !== 'gone') continue;
      const { revision, value, objects = [], code } = parseJson(data) as EventData;
      if (code === 'collected') throw new RootsetError(code, 'the watched object was collected');
      // Each new connection says again that the root is absent.
      if (event === 'gone' && absent) continue;
      absent = event === 'gone';
      if (absent) {
        table = new ObjectTable();
        current = () => (query === undefined ? undefined : []);
      } else if (event === 'value') {
        // A new table is needed because an object that the value leaves out as a stub may have changed too.
        table = table.successor();
        current = decode(value, table);
        pruningDebt = 0;
      } else {
        table.overwrite(objects);
      }
      await fetchStubs(transport, table, { signal, timeoutMillis: Infinity });
      if (event === 'changes') {
        pruningDebt -= PRUNED_SLOTS_PER_EVENT + data.length;
        if (pruningDebt <= 0) pruningDebt = table.prune(current());
      }
      this.#revision = revision;
      yield current();
    }
  }
}
