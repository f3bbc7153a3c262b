import {
  type Batch,
  BatchBuilder,
  type Condition,
  leaseId,
  optionFields,
  type Patch,
  type PutOptions,
} from './batch.js';
import { type BlobSource, downloadBlob, uploadBlob } from './blobs.js';
import { clean, type Finalized } from './cleaner.js';
import type { ExactNumber } from './decimal.js';
import { ignoring } from './errors.js';
import { type Lease, withLease } from './lease.js';
import { segment } from './names.js';
import { ALL_MATCHES, decodeMatches, decodeValue, type Match, readGraph, type Snapshot, snapshotOf } from './reads.js';
import { Ref, isByRoot, type Target } from './references.js';
import type {
  Collection,
  HeapSettings,
  LeaseInfo,
  Patched,
  Reachability,
  Retainer,
  RootInfo,
  Stats,
  Written,
} from './results.js';
import { resolveSettings, type RootsetOptions, type Settings } from './settings.js';
import { fieldOf, pathOf } from './targets.js';
import { fieldsJson, Transaction } from './transaction.js';
import { type Abortable, Transport } from './transport.js';
import { update } from './update.js';
import { LiveView, type Watch } from './watch.js';

type IfMatch = Pick<Condition, 'ifMatch'>;

/**
 * A client of one heap. It has nothing to close, and any number of calls may run at once.
 *
 * A type parameter states what the caller expects to be stored, and is not checked.
 */
export class Rootset {
  readonly #settings: Settings;
  #transport: Transport;

  constructor(options: RootsetOptions = {}) {
    this.#settings = resolveSettings(options);
    this.#transport = new Transport(this.#settings);
  }

  /** Gives a value, or the part of it at the JSON pointer `path`, with its sharing and cycles. */
  async get<T = unknown>(target: Target, options: Abortable & { path?: string } = {}): Promise<T> {
    const route = await this.#pathOf(target, options);
    return (await readGraph(this.#transport, route, { path: options.path }, decodeValue, options)).value as T;
  }

  /** Does as `get`, but gives undefined for a missing root or path and for a collected object. */
  find<T = unknown>(target: Target, options: Abortable & { path?: string } = {}): Promise<T | undefined> {
    return ignoring(['no-such-root', 'no-such-path', 'unknown-reference', 'collected'], this.get<T>(target, options));
  }

  /** Gives a value with its ETag, its revision and the references to its objects. */
  async read<T = unknown>(target: Target, options: Abortable = {}): Promise<Snapshot<T>> {
    const route = await this.#pathOf(target, options);
    return snapshotOf(await readGraph(this.#transport, route, {}, decodeValue, options)) as Snapshot<T>;
  }

  /** Stores a value as new objects, and points the root at it. To share a stored object, put a `Ref` in the value. */
  async put(root: string, value: unknown, { signal, ...options }: PutOptions & Abortable = {}): Promise<Written> {
    const transaction = new Transaction();
    transaction.put({ ...optionFields(options), ...fieldOf(root) }, value, { key: 'the value' });
    const label = transaction.encoder.label(value);
    // The answer names only the objects that have labels, so the id behind a `Ref.root` has to be asked for.
    if (value instanceof Ref && isByRoot(value)) transaction.add('get', { root, depth: 0 });
    const { revision, ids, leases = {}, results } = await transaction.commitAlone(this.#transport, { signal });
    const top = results?.[0]?.value;
    const id = label === undefined ? (top?.$id ?? top?.$ref) : ids?.[label];
    const ref = id !== undefined ? new Ref(id) : value instanceof Ref ? value : undefined;
    return { ref, revision, lease: Object.values(leases)[0] };
  }

  /** Deletes a root, and tells whether it was there. */
  async delete(root: string, { ifMatch, signal }: IfMatch & Abortable = {}): Promise<boolean> {
    const path = `/roots/${segment(root, 'root')}`;
    const headers = { ...(ifMatch !== undefined && { 'If-Match': ifMatch }) };
    const deletion = this.#transport.fetchJson({ method: 'DELETE', path, headers }, { signal });
    return (await ignoring(['no-such-root'], deletion)) !== undefined;
  }

  /** Deletes all roots that have the prefix, in one step, and gives their number. */
  async deletePrefix(prefix: string, { signal }: Abortable = {}): Promise<number> {
    const route = { method: 'DELETE', path: '/roots', parameters: { prefix } } as const;
    return (await this.#transport.call<{ deleted: number }>(route, { signal })).deleted;
  }

  /** Lists the roots that have the prefix, in the order of their names. It fetches a page at a time. */
  async *roots(prefix = '', { signal }: Abortable = {}): AsyncIterableIterator<RootInfo> {
    type Page = { roots: (Omit<RootInfo, 'ref'> & { id: string | null })[]; next: string | null };
    let after: string | undefined;
    do {
      const parameters = { prefix, after };
      const page = await this.#transport.call<Page>({ method: 'GET', path: '/roots', parameters }, { signal });
      for (const { id, ...root } of page.roots) yield { ...root, ref: id === null ? undefined : new Ref(id) };
      after = page.next ?? undefined;
    } while (after !== undefined);
  }

  /** Edits stored objects in place, by a JSON Patch if `patch` is an array and else by a Merge Patch. */
  async patch(target: Target, patch: Patch, { signal, ...options }: IfMatch & Abortable = {}): Promise<Patched> {
    const transaction = new Transaction();
    transaction.patch({ ...optionFields(options), ...fieldOf(target) }, patch, { key: 'the patch' });
    const { revision, values = [] } = await transaction.commitAlone(this.#transport, { signal });
    return { revision, sums: values };
  }

  /** Adds exactly to the number at the JSON pointer, and gives the sum. A missing key counts as 0. */
  async incr(target: Target, path: string, by: ExactNumber = 1, options: Abortable = {}): Promise<ExactNumber> {
    return (await this.patch(target, [{ op: 'incr', path, value: by }], options)).sums[0] as ExactNumber;
  }

  /**
   * Reads a map or an array, lets `edit` change it in place, and writes back what changed. If the value has changed in
   * the meantime it starts again, so `edit` may be called several times. A missing root is made from a copy of
   * `initial`.
   *
   * @returns what the last call of `edit` returned
   */
  update<T, R = void>(
    target: Target,
    edit: (value: T) => R | PromiseLike<R>,
    options: Abortable & { initial?: T } = {},
  ): Promise<R> {
    return update(this.#transport, target, (value) => edit(value as T), options);
  }

  /** Gives the matches of a JSONPath query: all of them, unless there is a `limit`. They share their objects. */
  async query<T = unknown>(
    target: Target,
    jsonpath: string,
    options: Abortable & { limit?: number } = {},
  ): Promise<Match<T>[]> {
    return this.#query(await this.#pathOf(target, options), { query: checkedQuery(jsonpath) }, options);
  }

  /** Does as `query`, where `$` is the map from the names that have the prefix to their values. */
  async queryRoots<T = unknown>(
    prefix: string,
    jsonpath: string,
    options: Abortable & { limit?: number } = {},
  ): Promise<Match<T>[]> {
    return this.#query('/roots', { prefix, query: checkedQuery(jsonpath) }, options);
  }

  /** Follows a value, which is undefined while the root is absent. It connects when the first value is awaited. */
  watch<T = unknown>(target: Target, { signal }: Abortable = {}): Watch<T | undefined> {
    return new LiveView(this.#transport, target, undefined, signal);
  }

  /** Follows the matches of a query, of which there are none while the root is absent. */
  watchQuery<T = unknown>(target: Target, jsonpath: string, { signal }: Abortable = {}): Watch<Match<T>[]> {
    return new LiveView(this.#transport, target, checkedQuery(jsonpath), signal);
  }

  batch(): Batch {
    return new BatchBuilder(this.#transport);
  }

  /** Uploads bytes. They are held by the lease, or else for 60 s, in which the `Ref` should be put into a value. */
  async putBlob(source: BlobSource, options: Abortable & { lease?: Lease | string } = {}): Promise<Ref> {
    return uploadBlob(this.#transport, source, leaseId(options.lease), options);
  }

  /**
   * Streams a blob as a read gives it: a `Ref` above 64 KiB, and else the bytes. Read the stream to its end or cancel
   * it.
   */
  openBlob(blob: Ref | Uint8Array, options: Abortable = {}): Promise<ReadableStream<Uint8Array>> {
    return downloadBlob(this.#transport, blob, options);
  }

  /**
   * Runs a block under a lease that renews itself, and ends the lease afterwards. If the lease is lost, its signal is
   * aborted, and the call fails with `no-such-lease` once the block has returned.
   */
  lease<T>(ttlSeconds: number, block: (lease: Lease) => T | PromiseLike<T>, options: Abortable = {}): Promise<T> {
    return withLease(this.#transport, ttlSeconds, block, options);
  }

  /** Renews a root's lease, or gives the root a new one of `ttlSeconds`. */
  async renew(root: string, { ttlSeconds, signal }: Abortable & { ttlSeconds?: number } = {}): Promise<LeaseInfo> {
    const path = `/roots/${segment(root, 'root')}/renew`;
    return this.#transport.call({ method: 'POST', path, parameters: { ttlSeconds } }, { signal });
  }

  /**
   * Calls the handler for each object with a finalizer that dies, until the signal is aborted or, with `untilEmpty`, no
   * event is left to claim. An event is delivered again unless its handler returns, and a handler's error ends the
   * call.
   */
  clean<N = unknown>(
    handler: (event: Finalized<N>) => unknown,
    options: Abortable & { untilEmpty?: boolean } = {},
  ): Promise<void> {
    return clean(this.#transport, handler, options);
  }

  /** Gives a client of another heap on the same servers. */
  heap(name: string): Rootset {
    const other = new Rootset(this.#settings);
    other.#transport = this.#transport.forHeap(name);
    return other;
  }

  /** Creates this client's heap, or changes its limit. `maxBytes` may be a size such as `'512MB'`. */
  async createHeap({
    signal,
    ...settings
  }: Abortable & { maxBytes?: number | string; collector?: string } = {}): Promise<HeapSettings> {
    return this.#transport.call({ method: 'PUT', path: '', body: `{${fieldsJson(settings)}}` }, { signal });
  }

  /** Drops this client's heap and all that is in it. A missing heap is no error, as a repeated request finds none. */
  async dropHeap({ signal }: Abortable = {}): Promise<void> {
    await ignoring(['no-such-heap'], this.#transport.call({ method: 'DELETE', path: '' }, { signal }));
  }

  stats({ signal }: Abortable = {}): Promise<Stats> {
    return this.#transport.call({ method: 'GET', path: '/stats' }, { signal });
  }

  /** Runs a full collection now. The collector also runs by itself. */
  gc({ signal }: Abortable = {}): Promise<Collection> {
    return this.#transport.call({ method: 'POST', path: '/gc' }, { signal });
  }

  /** Tells what keeps an object alive. */
  async why(ref: Ref, { signal }: Abortable = {}): Promise<Reachability> {
    if (!(ref instanceof Ref)) throw new TypeError('why takes a Ref');
    return this.#transport.call({ method: 'GET', path: `${await this.#pathOf(ref, { signal })}/why` }, { signal });
  }

  /** Tells what dropping each root or lease would free, the largest first. */
  async retainers({ limit, signal }: Abortable & { limit?: number } = {}): Promise<Retainer[]> {
    const route = { method: 'GET', path: '/retainers', parameters: { limit } } as const;
    return (await this.#transport.call<{ retainers: Retainer[] }>(route, { signal })).retainers;
  }

  #pathOf(target: Target, { signal }: Abortable): Promise<string> {
    return pathOf(this.#transport, target, { signal });
  }

  async #query<T>(path: string, parameters: Record<string, string>, options: Abortable & { limit?: number }) {
    const { limit = ALL_MATCHES } = options;
    return (await readGraph(this.#transport, path, { ...parameters, limit }, decodeMatches, options))
      .value as Match<T>[];
  }
}

// A request that lacked its query would be answered with the whole value.
function checkedQuery(jsonpath: string): string {
  if (typeof jsonpath !== 'string') throw new TypeError("A query is JSONPath in a string, such as '$.cards[*]'");
  return jsonpath;
}
