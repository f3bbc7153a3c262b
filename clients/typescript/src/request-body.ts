import { inBrowser } from './settings.js';

/** A body up to this size is sent in one piece, and a stream is cut into such pieces so that its progress shows. */
const PIECE_BYTES = 256 * 1024;

/** The slowest upload that is waited for in a browser, which tells nothing of an upload's progress. */
const SLOWEST_BYTES_PER_MILLI = 16;

/** The body of a request, which each attempt opens anew. */
export class RequestBody {
  readonly type: string;
  readonly #source: string | Uint8Array | Blob | AsyncIterable<Uint8Array>;
  #spent = false;
  #failure: { error: unknown } | undefined;

  /** @param source in a browser it is no stream, as those cannot be sent over HTTP/1.1 */
  constructor(type: string, source: string | Uint8Array | Blob | AsyncIterable<Uint8Array>) {
    this.type = type;
    this.#source = source;
  }

  /** Whether a part of a stream has been read, so that the body cannot be sent again. */
  get spent(): boolean {
    return this.#spent;
  }

  /** The time that sending may take without any sign of progress. */
  get unobservedMillis(): number {
    return inBrowser && this.#size > PIECE_BYTES ? this.#size / SLOWEST_BYTES_PER_MILLI : 0;
  }

  /** Throws the error of the user's stream, if that is what broke an attempt. */
  throwIfFailed(): void {
    if (this.#failure) throw this.#failure.error;
  }

  open(onProgress: () => void): RequestInit & { duplex?: 'half' } {
    if (inBrowser || this.#size <= PIECE_BYTES) return { body: this.#source as BodyInit };
    const pieces = this.#pieces();
    const body = new ReadableStream<Uint8Array>(
      {
        async pull(controller) {
          const next = await pieces.next();
          onProgress();
          if (next.done) controller.close();
          else controller.enqueue(next.value);
        },
        cancel: async () => void (await pieces.return()),
      },
      { highWaterMark: 0 },
    );
    // With any other settings, fetch keeps a copy of the whole stream in case it has to send it again.
    return { body, duplex: 'half', redirect: 'error', window: null };
  }

  get #size(): number {
    const source = this.#source;
    if (source instanceof Blob) return source.size;
    return typeof source === 'string' || source instanceof Uint8Array ? source.length : Infinity;
  }

  async *#pieces(): AsyncGenerator<Uint8Array, void> {
    try {
      for await (const chunk of this.#chunks()) {
        for (let at = 0; at < chunk.length; at += PIECE_BYTES) yield chunk.subarray(at, at + PIECE_BYTES);
      }
    } catch (error) {
      this.#failure = { error };
      throw error;
    }
  }

  #chunks(): Iterable<Uint8Array> | AsyncIterable<Uint8Array> {
    const source = this.#source;
    if (typeof source === 'string') return [new TextEncoder().encode(source)];
    if (source instanceof Uint8Array) return [source];
    if (source instanceof Blob) return chunksOf(source.stream());
    this.#spent = true;
    return source;
  }
}

/** Iterates over a stream, which Safari cannot do by itself, and checks that it has bytes. */
export async function* chunksOf(stream: ReadableStream<unknown> | AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  for await (const chunk of stream instanceof ReadableStream ? readAll(stream) : stream) {
    if (!(chunk instanceof Uint8Array))
      throw new TypeError(`A blob's stream must give Uint8Arrays, not ${typeof chunk}`);
    yield chunk;
  }
}

async function* readAll(stream: ReadableStream<unknown>): AsyncGenerator {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}
