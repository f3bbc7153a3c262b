import type { ExactNumber } from './decimal.js';
import { RootsetError } from './errors.js';
import type { Lease } from './lease.js';
import { ObjectTable } from './object-table.js';
import { decodeValue } from './reads.js';
import type { Target } from './references.js';
import { fetchStubs } from './stubs.js';
import { fieldOf } from './targets.js';
import { Transaction } from './transaction.js';
import type { Abortable, Transport } from './transport.js';

/** A condition that must hold, or the request fails with `precondition-failed` and changes nothing. */
export interface Condition {
  /** The ETag that the target must still have. */
  ifMatch?: string;
  /** Whether the root must not exist. */
  ifAbsent?: boolean;
}

/** The condition of a put, and the lifetime of its root. A root is permanent unless these say otherwise. */
export interface PutOptions extends Condition {
  /** Deletes the root after this time, unless it is renewed. */
  ttlSeconds?: number;
  /**
   * Deletes the root when this lease, or the lease with this id, ends. `'keep'` leaves the root's lifetime as it is.
   */
  lease?: Lease | 'keep' | (string & {});
  /** Lets a full heap delete the root to make room. */
  evictable?: boolean;
}

/** An operation of a JSON Patch (RFC 6902), or one of Rootset's `incr` and `pull`. */
export type PatchOperation =
  | { op: 'add' | 'replace' | 'test' | 'pull'; path: string; value: unknown }
  | { op: 'remove'; path: string }
  | { op: 'move' | 'copy'; from: string; path: string }
  | { op: 'incr'; path: string; value: ExactNumber };

/** A Merge Patch (RFC 7386). The second type admits interfaces and classes, which have no index signature. */
type MergePatch = Record<string, unknown> | (object & { [Symbol.iterator]?: never });

/** A JSON Patch or a Merge Patch. The values in it are native. */
export type Patch = readonly PatchOperation[] | MergePatch;

/** The result of a batch. */
export interface Committed {
  revision: number;
  /** The value of each `get`, in order, or undefined where there was nothing. */
  results: unknown[];
  /** The sum of each `incr`, in order. */
  sums: ExactNumber[];
  /** The id of the lease of each root that was put with one. */
  leases: Map<string, string>;
}

/**
 * Several reads and writes that are applied all or none. Later operations see earlier ones, and a native object that
 * several of them use becomes one stored object. Values are encoded at `commit`.
 */
export interface Batch {
  put(root: string, value: unknown, options?: PutOptions): this;
  patch(target: Target, patch: Patch, options?: Pick<Condition, 'ifMatch'>): this;
  /** Deletes a root. The batch fails with `no-such-root` if there is none. */
  delete(root: string, options?: Pick<Condition, 'ifMatch'>): this;
  get(target: Target, options?: { path?: string }): this;
  /** Adds a condition, which is judged on the state before the batch. */
  check(target: Target, condition: Condition): this;
  /**
   * Sends the note, which is plain JSON, to the cleaners when the object dies. That is a `Ref` or a part of a value.
   */
  finalizer(object: object, note: unknown): this;
  commit(options?: Abortable): Promise<Committed>;
}

/** Turns options into the fields of an operation. Unknown options pass, so that the server refuses them by name. */
export function optionFields({ ifAbsent, lease, ...others }: PutOptions): Record<string, unknown> {
  return { ...others, ifNoneMatch: ifAbsent ? '*' : undefined, lease: leaseId(lease) };
}

export function leaseId(lease: Lease | string | undefined): string | undefined {
  if (lease === undefined || typeof lease === 'string') return lease;
  if (typeof (lease as Partial<Lease> | null)?.id !== 'string') throw new TypeError('lease takes a Lease or its id');
  return lease.id;
}

export class BatchBuilder implements Batch {
  readonly #transport: Transport;
  readonly #steps: ((transaction: Transaction) => void)[] = [];
  /** The number of writes before each get. Gets with a write between them may show one object in two states. */
  readonly #writesBeforeGets: number[] = [];
  #writes = 0;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  put(root: string, value: unknown, options: PutOptions = {}): this {
    const fields = { ...optionFields(options), ...fieldOf(root) };
    const place = { key: `the value of operation ${this.#steps.length}` };
    return this.#write((transaction) => transaction.put(fields, value, place));
  }

  patch(target: Target, patch: Patch, options: Condition = {}): this {
    const fields = { ...optionFields(options), ...fieldOf(target) };
    const place = { key: `the patch of operation ${this.#steps.length}` };
    return this.#write((transaction) => transaction.patch(fields, patch, place));
  }

  delete(root: string, options: Condition = {}): this {
    const fields = { ...optionFields(options), ...fieldOf(root) };
    return this.#write((transaction) => transaction.add('delete', fields));
  }

  finalizer(object: object, note: unknown): this {
    return this.#write((transaction) => transaction.finalizer(object, note));
  }

  get(target: Target, options: { path?: string } = {}): this {
    const fields = { path: options.path, ...fieldOf(target) };
    this.#writesBeforeGets.push(this.#writes);
    this.#steps.push((transaction) => transaction.add('get', fields));
    return this;
  }

  check(target: Target, condition: Condition): this {
    const fields = { ...optionFields(condition), ...fieldOf(target) };
    this.#steps.push((transaction) => transaction.add('check', fields));
    return this;
  }

  async commit({ signal }: Abortable = {}): Promise<Committed> {
    const transaction = new Transaction();
    for (const step of this.#steps) step(transaction);
    const { revision, values = [], leases = {}, results = [] } = await transaction.commit(this.#transport, { signal });
    const tables = new Map<number | undefined, ObjectTable>();
    const getters = results.map(({ value }, i) => {
      const table = tables.get(this.#writesBeforeGets[i]) ?? new ObjectTable();
      tables.set(this.#writesBeforeGets[i], table);
      return decodeValue(value, table);
    });
    try {
      for (const table of tables.values()) await fetchStubs(this.#transport, table, { signal });
    } catch (cause) {
      // The code `unavailable` would tell the caller that nothing was applied.
      if (this.#writes === 0 || !(cause instanceof RootsetError)) throw cause;
      const detail = `the batch was committed at revision ${revision}, but its results could not be read to the end`;
      throw new RootsetError('outcome-unknown', detail, { cause });
    }
    return { revision, results: getters.map((get) => get()), sums: values, leases: new Map(Object.entries(leases)) };
  }

  #write(step: (transaction: Transaction) => void): this {
    this.#writes++;
    this.#steps.push(step);
    return this;
  }
}
