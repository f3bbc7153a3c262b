// Makes, feeds and drops the demo's heaps. It is an ordinary client of the API, so it ends with its tab, needs the
// rights that any client would, and works through any node of a cluster.

import { HeapApi } from '../api.js';
import { ignoring } from '../http.js';
import { sleep } from '../timing.js';
import { churn, MARKER, marking, seed } from './workload.js';

export const RUN_SECONDS = 120;
export const HEAP_MEGABYTES = 16;

const TURN_MILLIS = 100;
const NAME = /^demo-[0-9a-f]{8}-[ab]$/;

/**
 * Random, so that no heap of the user's has one of them.
 * @param {number} count
 */
export function newNames(count) {
  const [random = 0] = crypto.getRandomValues(new Uint32Array(1));
  return ['a', 'b'].slice(0, count).map((letter) => `demo-${random.toString(16).padStart(8, '0')}-${letter}`);
}

/** @param {string} name a user may pick a name like ours, so the marker decides */
export async function isDemoHeap(name) {
  if (!NAME.test(name)) return false;
  return (await new HeapApi(name).root(MARKER)) !== undefined;
}

/**
 * @param {string} name
 * @param {string} collector
 */
export async function create(name, collector) {
  const heap = new HeapApi(name);
  await heap.create({ collector, maxBytes: `${HEAP_MEGABYTES}MB` });
  await heap.write(marking());
  await heap.write(seed());
}

/** @param {string} name */
export async function drop(name) {
  await ignoring(['no-such-heap'], new HeapApi(name).drop());
}

/**
 * Sends every heap the same writes, in step, until the time is up or `goOn` says no.
 * @param {string[]} names
 * @param {(secondsLeft: number) => boolean} goOn
 */
export async function feed(names, goOn) {
  const heaps = names.map((name) => new HeapApi(name));
  const end = Date.now() + RUN_SECONDS * 1000;
  for (let turn = 0; Date.now() < end && goOn(Math.ceil((end - Date.now()) / 1000)); turn++) {
    const ops = churn(turn);
    await Promise.all([sleep(TURN_MILLIS), ...heaps.map((heap) => heap.write(ops))]);
  }
}
