// Waiting and polling.

/**
 * @param {number} millis
 * @returns {Promise<void>}
 */
export const sleep = (millis) => new Promise((wake) => setTimeout(wake, millis));

/**
 * Repeats a step, never two at once, and not while the tab is out of sight.
 * @param {number} restMillis
 * @param {() => boolean} isOver
 * @param {() => Promise<void>} step
 */
export async function poll(restMillis, isOver, step) {
  while (!isOver()) {
    if (!document.hidden) await step();
    await sleep(restMillis);
  }
}

/**
 * Makes a task that never runs twice at once. All calls during a run share one further run.
 * @param {() => Promise<void>} task
 * @returns {() => Promise<void>} settles when a run that began after the call has ended
 */
export function coalescing(task) {
  let running = Promise.resolve();
  /** @type {Promise<void> | undefined} */
  let waiting;
  const begin = () => {
    waiting = undefined;
    return (running = task());
  };
  return () => (waiting ??= running.then(begin, begin));
}
