import { RootsetError } from './errors.js';
import { ObjectTable } from './object-table.js';
import { Ref } from './references.js';
import { fetchStubs } from './stubs.js';
import type { Abortable, Route, Transport } from './transport.js';

/** A value as it was at one revision. */
export interface Snapshot<T = unknown> {
  readonly value: T;
  /** The tag for `ifMatch`. It changes with any object of the value. */
  readonly etag: string;
  readonly revision: number;
  /** Gives the reference to a map, an array or the bytes of `value`. */
  ref(object: object): Ref;
}

/** A match of a query. */
export interface Match<T = unknown> {
  /** The root that holds the match, in a query over roots. */
  root?: string;
  /** A JSON pointer to the match, as a patch takes it. */
  path: string;
  value: T;
}

/** The `limit` that asks for all matches. */
export const ALL_MATCHES = 2 ** 31 - 1;

/** Decodes an answer's body into the table. It returns a getter, because the result itself may still be a stub. */
export type Decoder<T> = (body: unknown, table: ObjectTable) => () => T;

export const decodeValue: Decoder<unknown> = (body, table) => {
  const values = table.decode([body]);
  return () => values[0];
};

export const decodeMatches: Decoder<Match[]> = (body, table) => {
  const { matches } = body as { matches: { root?: string | null; path: string; value: unknown }[] };
  const values = table.decode(matches.map((match) => match.value));
  return () =>
    matches.map(({ root, path }, i) => ({ ...(typeof root === 'string' && { root }), path, value: values[i] }));
};

export interface Reading<T> {
  value: T;
  table: ObjectTable;
  etag: string;
  revision: number;
}

/** Reads a whole graph. If that takes several requests, it starts again unless the first answer is still current. */
export async function readGraph<T>(
  transport: Transport,
  path: string,
  parameters: Route['parameters'],
  decode: Decoder<T>,
  { signal }: Abortable,
): Promise<Reading<T>> {
  const route: Route = { method: 'GET', path, parameters: { format: 'graph', ...parameters } };
  const deadline = performance.now() + transport.timeoutMillis;
  let answer = await transport.fetchJson(route, { signal });
  for (;;) {
    const etag = answer.headers.get('ETag');
    if (etag === null) throw new RootsetError('unexpected-answer', 'the answer has no ETag', { status: answer.status });
    const revision = Number(answer.headers.get('Rootset-Revision'));
    const table = new ObjectTable();
    const value = decode(answer.body, table);
    if (await fetchStubs(transport, table, { signal })) {
      answer = await transport.fetchJson({ ...route, headers: { 'If-None-Match': etag } }, { signal });
      if (answer.status !== 304) {
        // The new answer is used at once: it would only grow stale during a back-off.
        if (performance.now() < deadline) continue;
        throw new RootsetError('unavailable', 'the value is too deep for one answer, and kept changing as it was read');
      }
    }
    return { value: value(), table, etag, revision };
  }
}

export function snapshotOf<T>({ value, table, etag, revision }: Reading<T>): Snapshot<T> {
  let ids: Map<object, string> | undefined;
  function ref(object: object): Ref {
    if (object instanceof Ref) return object;
    const id = (ids ??= table.ids()).get(object);
    if (id === undefined) throw new TypeError("ref takes a map, an array or bytes from this snapshot's value");
    return new Ref(id);
  }
  return { value, etag, revision, ref };
}
