// Keeps something on the page in step with a heap.
//
// It goes by the heap's stats, which the heap's panel samples anyway. A watch would need a connection for each open
// object, of the six that a browser has for all its tabs, or else would cover a whole graph, however little is shown.

/** @import { Stats } from '../api.js' */

/** After reading, a follower rests this many times as long as that took. So a costly query runs seldom. */
const REST_PER_WORK = 3;

export class Follower {
  #read;
  #maxRestMillis;
  /** What the stats said of the heap's contents before they were last read. */
  #readState = '';
  #restsUntil = 0;

  /**
   * @param {() => Promise<boolean>} read tells whether it is done, or is to be tried again at the next sample
   */
  constructor(read, maxRestMillis = 1000) {
    this.#maxRestMillis = maxRestMillis;
    this.#read = read;
  }

  /** @param {Stats} stats */
  async notice({ revision, objects, pendingEvents, collections }) {
    // A collection can clear a weak reference, and advances no revision.
    const state = [revision, objects, pendingEvents, collections.minor, collections.full].join();
    const began = performance.now();
    if (state === this.#readState || began < this.#restsUntil) return;
    this.#restsUntil = Infinity;
    if (await this.#read()) this.#readState = state;
    this.#restsUntil = performance.now() + Math.min(this.#maxRestMillis, REST_PER_WORK * (performance.now() - began));
  }
}
