/** A longer delay makes `setTimeout` fire at once. */
export const MAX_TIMER_MILLIS = 2 ** 31 - 1;

/** Waits, and rejects with the signal's reason if that is aborted first. */
export async function sleep(millis: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  await new Promise<void>((resolve) => {
    const timer = setTimeout(wake, Math.min(millis, MAX_TIMER_MILLIS));
    function wake() {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    }
    signal?.addEventListener('abort', wake);
  });
  signal?.throwIfAborted();
}

/** Exponential back-off with full jitter, up to a deadline. */
export class Backoff {
  static readonly #FIRST_MILLIS = 25;
  static readonly #LONGEST_MILLIS = 2000;
  readonly #deadline: number;
  #ceilingMillis = Backoff.#FIRST_MILLIS;

  constructor(timeoutMillis = Infinity) {
    this.#deadline = performance.now() + timeoutMillis;
  }

  get remainingMillis(): number {
    return this.#deadline - performance.now();
  }

  /** Waits before the next try. It gives false, at once, if the deadline would pass first. */
  async wait(signal?: AbortSignal, atLeastMillis = 0): Promise<boolean> {
    const remainingMillis = this.remainingMillis - atLeastMillis;
    if (remainingMillis <= 0) return false;
    await sleep(atLeastMillis + Math.min(Math.random() * this.#ceilingMillis, remainingMillis), signal);
    this.#ceilingMillis = Math.min(2 * this.#ceilingMillis, Backoff.#LONGEST_MILLIS);
    return true;
  }

  reset(): void {
    this.#ceilingMillis = Backoff.#FIRST_MILLIS;
  }
}
