import { MAX_TIMER_MILLIS } from './backoff.js';
import type { RequestBody } from './request-body.js';

/** One HTTP request and its answer. It is aborted if the server is silent for too long while it is being waited for. */
export class Attempt {
  readonly #controller = new AbortController();
  readonly #signal: AbortSignal | undefined;
  readonly #abort = () => this.#controller.abort(this.#signal?.reason);
  #timer: ReturnType<typeof setTimeout> | undefined;
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  readonly #silenceMillis: number;
  #timedOut = false;

  constructor(silenceMillis: number, signal: AbortSignal | undefined) {
    signal?.throwIfAborted();
    this.#silenceMillis = silenceMillis;
    this.#signal = signal;
    signal?.addEventListener('abort', this.#abort);
  }

  get timedOut(): boolean {
    return this.#timedOut;
  }

  /** Sends the request, and waits for the head of the answer, which the server may hold back for `heldMillis`. */
  async send(url: string, init: RequestInit, body: RequestBody | undefined, heldMillis: number): Promise<Response> {
    const restartTimer = () => this.#startTimer(this.#silenceMillis + heldMillis + (body?.unobservedMillis ?? 0));
    restartTimer();
    try {
      const response = await fetch(url, {
        ...init,
        redirect: 'manual',
        cache: 'no-store',
        signal: this.#controller.signal,
        // An upload may go on after an early refusal, and must not start the timer again then.
        ...body?.open(() => this.#timer !== undefined && restartTimer()),
      });
      this.#reader = response.body?.getReader();
      return response;
    } finally {
      this.#stopTimer();
    }
  }

  /** Gives the next chunk of the answer, or undefined at its end. */
  async read(silenceMillis = this.#silenceMillis): Promise<Uint8Array | undefined> {
    this.#startTimer(silenceMillis);
    try {
      return (await this.#reader?.read())?.value;
    } finally {
      this.#stopTimer();
    }
  }

  async text(): Promise<string> {
    const decoder = new TextDecoder();
    let text = '';
    for (let chunk = await this.read(); chunk; chunk = await this.read()) {
      text += decoder.decode(chunk, { stream: true });
    }
    this.#signal?.removeEventListener('abort', this.#abort);
    return text + decoder.decode();
  }

  /** Drops whatever is left of the request and the answer. */
  close(): void {
    this.#signal?.removeEventListener('abort', this.#abort);
    this.#controller.abort();
  }

  #startTimer(millis: number): void {
    clearTimeout(this.#timer);
    const expire = () => {
      this.#timedOut = true;
      this.#controller.abort(new Error(`the server was silent for ${Math.round(millis)} ms`));
    };
    this.#timer = setTimeout(expire, Math.min(millis, MAX_TIMER_MILLIS));
  }

  #stopTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}
