import type { Attempt } from './attempt.js';
import { Backoff } from './backoff.js';
import { RootsetError } from './errors.js';
import { segment } from './names.js';
import { Ref } from './references.js';
import { chunksOf, RequestBody } from './request-body.js';
import { inBrowser } from './settings.js';
import { resolve } from './targets.js';
import type { Abortable, Transport } from './transport.js';

/** The bytes of a blob. A `File` is a `Blob`, and a Node stream is an `AsyncIterable`. */
export type BlobSource = Uint8Array | Blob | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export async function uploadBlob(
  transport: Transport,
  source: BlobSource,
  lease: string | undefined,
  { signal }: Abortable,
): Promise<Ref> {
  const body = new RequestBody('application/octet-stream', await sendable(source, signal));
  const route = { method: 'POST', path: '/blobs', parameters: { lease }, body } as const;
  return new Ref((await transport.call<{ id: string }>(route, { signal })).id);
}

async function sendable(source: BlobSource, signal: AbortSignal | undefined) {
  if (source instanceof Uint8Array || source instanceof Blob) return source;
  if (!(source instanceof ReadableStream) && !(Symbol.asyncIterator in Object(source))) {
    throw new TypeError('A blob is made from a Uint8Array, a Blob or a stream of Uint8Arrays');
  }
  if (!inBrowser) return chunksOf(source);
  // A browser cannot stream an upload over HTTP/1.1, but it can move Blobs to disk.
  const parts: Blob[] = [];
  for await (const chunk of chunksOf(source)) {
    signal?.throwIfAborted();
    parts.push(new Blob([chunk as BlobPart]));
  }
  return new Blob(parts);
}

export async function downloadBlob(
  transport: Transport,
  blob: Ref | Uint8Array,
  { signal }: Abortable,
): Promise<ReadableStream<Uint8Array>> {
  if (blob instanceof Uint8Array) return new Blob([blob as BlobPart]).stream();
  if (!(blob instanceof Ref)) throw new TypeError('openBlob takes a Ref or a Uint8Array');
  const { id } = await resolve(transport, blob, { signal });
  const download = new Download(transport, id, signal);
  await download.connect();
  return new ReadableStream(download, { highWaterMark: 0 });
}

/** The source of a blob's stream. After a break, it asks for the rest with `Range`. */
class Download implements UnderlyingDefaultSource<Uint8Array> {
  readonly #transport: Transport;
  readonly #id: string;
  readonly #signal: AbortSignal | undefined;
  #attempt: Attempt | undefined;
  #totalBytes = Infinity;
  #deliveredBytes = 0;
  /** The offset in the blob of the answer's next byte. It is behind `deliveredBytes` if a proxy ignored the range. */
  #offset = 0;
  #cancelled = false;

  constructor(transport: Transport, id: string, signal: AbortSignal | undefined) {
    this.#transport = transport;
    this.#id = id;
    this.#signal = signal;
  }

  async connect(): Promise<void> {
    const path = `/blobs/${segment(this.#id, 'object')}`;
    const headers = { ...(this.#deliveredBytes > 0 && { Range: `bytes=${this.#deliveredBytes}-` }) };
    const answer = await this.#transport.open({ method: 'GET', path, headers }, { signal: this.#signal });
    this.#attempt = answer.body;
    this.#offset = answer.status === 206 ? this.#deliveredBytes : 0;
    if (!answer.headers.has('Content-Encoding')) {
      this.#totalBytes = this.#offset + Number(answer.headers.get('Content-Length') ?? Infinity);
    }
    if (this.#cancelled) this.#attempt.close();
  }

  async pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    let backoff: Backoff | undefined;
    for (;;) {
      try {
        const chunk = await this.#readNew();
        if (chunk) controller.enqueue(chunk);
        else controller.close();
        return;
      } catch (cause) {
        this.#attempt?.close();
        if (this.#cancelled) return;
        this.#signal?.throwIfAborted();
        backoff ??= new Backoff(this.#transport.timeoutMillis);
        if (!(await backoff.wait(this.#signal))) {
          const detail = `the download of ${this.#id} keeps breaking off after ${this.#deliveredBytes} bytes`;
          throw new RootsetError('unavailable', detail, { cause });
        }
      }
      // A range that starts at the end of the blob would be refused.
      if (this.#deliveredBytes === this.#totalBytes) return controller.close();
      this.#transport.moveOn();
      await this.connect();
    }
  }

  cancel(): void {
    this.#cancelled = true;
    this.#attempt?.close();
  }

  /** Gives the next bytes that have not been delivered yet, or undefined at the end. */
  async #readNew(): Promise<Uint8Array | undefined> {
    for (let chunk = await this.#attempt?.read(); chunk; chunk = await this.#attempt?.read()) {
      const unseen = chunk.subarray(this.#deliveredBytes - this.#offset);
      this.#offset += chunk.length;
      this.#deliveredBytes += unseen.length;
      if (unseen.length > 0) return unseen;
    }
    this.#attempt?.close();
    return undefined;
  }
}
