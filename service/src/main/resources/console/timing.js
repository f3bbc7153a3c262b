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
