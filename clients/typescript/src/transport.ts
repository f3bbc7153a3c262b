import { Attempt } from './attempt.js';
import { Backoff } from './backoff.js';
import { errorOfProblem, RootsetError } from './errors.js';
import { queryString, segment } from './names.js';
import { parseJson } from './parse-json.js';
import { randomHex } from './random.js';
import { RequestBody } from './request-body.js';
import type { Settings } from './settings.js';

export interface Abortable {
  /** Stops the call, which then rejects with the signal's reason. A write that was sent may still be applied. */
  signal?: AbortSignal;
}

/** The bounds on the wait for one request. */
export interface Patience extends Abortable {
  /** How long to keep trying, in place of the client's timeout. */
  timeoutMillis?: number;
  /** How long the first attempt may be silent before the next URL is tried. */
  silenceMillis?: number;
}

export interface Route {
  method: 'GET' | 'PUT' | 'POST' | 'DELETE';
  /** The path below the heap, percent-encoded. */
  path: string;
  parameters?: Record<string, string | number | boolean | undefined>;
  headers?: Record<string, string>;
  /** A string is JSON. */
  body?: string | RequestBody;
  /** Whether a POST only reads. */
  readOnly?: boolean;
  /** How long the server may hold back its answer, in a long poll. */
  heldMillis?: number;
}

export interface Answer<T> {
  status: number;
  headers: Headers;
  body: T;
}

const RETRIED_STATUSES = [408, 502, 503, 504];

/** The codes with which Node reports a failure that came before anything was sent. */
const NOT_SENT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$|CERT/;

/** The least time that an attempt is given, however near the deadline is. */
const SHORTEST_ATTEMPT_MILLIS = 1000;

/** Sends requests to one heap, and sends them again, to each URL in turn, until one is answered. */
export class Transport {
  readonly timeoutMillis: number;
  readonly #settings: Settings;
  readonly #heapPath: string;
  /** The index of the URL to try first. The transports that `forHeap` makes share it. */
  readonly #preferred: { index: number };

  constructor(settings: Settings, preferred = { index: 0 }) {
    this.timeoutMillis = settings.timeoutSeconds * 1000;
    this.#settings = settings;
    this.#heapPath = `/v1/heaps/${segment(settings.heap, 'heap')}`;
    this.#preferred = preferred;
  }

  forHeap(heap: string): Transport {
    return new Transport({ ...this.#settings, heap }, this.#preferred);
  }

  /** Gives a whole answer, parsed. The body is undefined after 204 and 304. */
  async fetchJson<T>(route: Route, patience: Patience): Promise<Answer<T>> {
    const { status, headers, body } = await this.#send(route, patience, (attempt) => attempt.text());
    try {
      return { status, headers, body: (status === 204 || status === 304 ? undefined : parseJson(body)) as T };
    } catch {
      const detail = `the answer is not JSON but ${headers.get('Content-Type')}; is the URL that of a Rootset server?`;
      throw new RootsetError('unexpected-answer', detail, { status });
    }
  }

  async call<T>(route: Route, patience: Patience): Promise<T> {
    return (await this.fetchJson<T>(route, patience)).body;
  }

  /** Gives an answer whose body is still to be read. The caller must close it. */
  open(route: Route, patience: Patience): Promise<Answer<Attempt>> {
    return this.#send(route, patience, (attempt) => attempt);
  }

  /** Prefers the next URL, after a stream from the present one broke. */
  moveOn(): void {
    this.#preferred.index = (this.#preferred.index + 1) % this.#settings.url.length;
  }

  async #send<T>(route: Route, patience: Patience, receive: (attempt: Attempt) => T | Promise<T>): Promise<Answer<T>> {
    const { url: urls } = this.#settings;
    const { signal, timeoutMillis = this.timeoutMillis } = patience;
    const writes = route.method !== 'GET' && !route.readOnly;
    const body = typeof route.body === 'string' ? new RequestBody('application/json', route.body) : route.body;
    const init = { method: route.method, headers: this.#headers(route, body, writes) };
    const target = this.#heapPath + route.path + queryString(route.parameters ?? {});
    const backoff = new Backoff(timeoutMillis);
    // A frozen node may use a third of the time if there are others. A slow request gets more with each timeout.
    let silenceMillis = patience.silenceMillis ?? this.timeoutMillis / (urls.length > 1 ? 3 : 1);
    let retryAfterMillis = 0;
    let maybeApplied = false;
    for (let tries = 1, index = this.#preferred.index; ; tries++) {
      const url = urls[index] as string;
      const allowedMillis = Math.min(silenceMillis, Math.max(backoff.remainingMillis, SHORTEST_ATTEMPT_MILLIS));
      const attempt = new Attempt(allowedMillis, signal);
      let failure: unknown;
      try {
        const { status, headers, ok } = await attempt.send(url + target, init, body, route.heldMillis ?? 0);
        if (ok || status === 304) {
          const answer = { status, headers, body: await receive(attempt) };
          this.#preferred.index = index;
          return answer;
        }
        retryAfterMillis = Math.max(retryAfterMillis, 1000 * (Number(headers.get('Retry-After')) || 0));
        failure = errorOfProblem(await attempt.text(), status);
      } catch (error) {
        failure = error;
      }
      attempt.close();
      signal?.throwIfAborted();
      body?.throwIfFailed();
      if (failure instanceof RootsetError && !RETRIED_STATUSES.includes(failure.status ?? 0)) throw failure;

      maybeApplied ||= writes && !wasNotApplied(failure);
      if (attempt.timedOut) silenceMillis *= 2;
      index = this.#preferred.index = (index + 1) % urls.length;
      if (body?.spent) throw gaveUp(maybeApplied, `a stream cannot be sent again to ${url}`, failure);
      const triedAll = tries % urls.length === 0;
      const goesOn = triedAll ? await backoff.wait(signal, retryAfterMillis) : backoff.remainingMillis > 0;
      if (!goesOn) throw gaveUp(maybeApplied, `gave up at attempt ${tries}, to ${url}`, failure);
      if (triedAll) retryAfterMillis = 0;
    }
  }

  #headers(route: Route, body: RequestBody | undefined, writes: boolean): Headers {
    const headers = new Headers(route.headers);
    if (this.#settings.token !== '') headers.set('Authorization', `Bearer ${this.#settings.token}`);
    if (body) headers.set('Content-Type', body.type);
    if (writes) headers.set('Idempotency-Key', randomHex());
    return headers;
  }
}

// A 503 counts only if it is Rootset's own, since a proxy may send one after it has passed the request on.
function wasNotApplied(failure: unknown): boolean {
  if (failure instanceof RootsetError) return failure.code === 'unavailable' || failure.status === 408;
  return NOT_SENT.test(networkCause(failure).code ?? '');
}

function gaveUp(maybeApplied: boolean, summary: string, failure: unknown): RootsetError {
  const { message, code } = networkCause(failure);
  const status = failure instanceof RootsetError ? failure.status : undefined;
  const detail = `${summary}: ${message || code}`;
  return new RootsetError(maybeApplied ? 'outcome-unknown' : 'unavailable', detail, { status, cause: failure });
}

/** Gives the error behind Node's "fetch failed". A browser keeps that to itself. */
function networkCause(failure: unknown): { message?: string; code?: string } {
  return (failure as Error).cause ?? (failure as Error);
}
