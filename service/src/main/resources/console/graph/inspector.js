// The selected object in full, and why it is alive.

import { keysOf } from '../data/pointer.js';
import { keyText, valueText } from '../data/preview.js';
import { button, el, Status } from '../dom.js';
import { counted, visible } from '../format.js';
import { ROOT } from './drawing.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Box } from './layout.js'
 */

/** A list's last node may be a million steps from its root. */
const STEPS_AT_EACH_END = 12;

const HINTS = { '↑ ↓': 'entries', '→': 'follow', '←': 'back', Del: 'close', 'PgUp PgDn': 'page', W: 'why' };

/** @param {string[]} steps */
function trail(steps) {
  const chips = (/** @type {string[]} */ some) => some.flatMap((step) => [' → ', el('code', {}, keyText(step))]);
  const skipped = steps.length - 2 * STEPS_AT_EACH_END;
  if (skipped <= 0) return chips(steps);
  return [
    ...chips(steps.slice(0, STEPS_AT_EACH_END)),
    ` → ${counted(skipped, 'more step')}`,
    ...chips(steps.slice(-STEPS_AT_EACH_END)),
  ];
}

export class Inspector {
  #api;
  #id = el('code', { class: 'id' });
  #entry = el('p', { class: 'detail', hidden: true });
  #why;
  status = new Status();

  /**
   * @param {HeapApi} api
   * @param {() => Promise<void>} askWhy
   */
  constructor(api, askWhy) {
    this.#api = api;
    this.#why = button({ hidden: true }, askWhy, 'Why is this alive?');
    const keys = Object.entries(HINTS).map(([key, use]) => el('span', {}, el('kbd', {}, key), ` ${use}`));
    const arrows = ['strong', 'weak', 'cycle'].map((kind) => el('span', { class: `arrow ${kind}` }, kind));
    this.element = el(
      'div',
      { class: 'inspector' },
      el('div', { class: 'cluster' }, this.#id, this.#why, this.status.element),
      this.#entry,
      el(
        'div',
        { class: 'hints' },
        el('span', { class: 'legend' }, ...arrows),
        el('span', { class: 'legend keys' }, ...keys),
      ),
    );
  }

  /**
   * @param {Box} box
   * @param {number} row
   */
  show({ id, page }, row) {
    const entry = page.entries[row];
    this.#id.textContent = visible(id);
    this.#why.hidden = id.startsWith(ROOT) || page.kind === 'gone';
    this.#entry.hidden = !entry;
    this.#entry.textContent = entry ? (entry.key && `${keyText(entry.key)}: `) + valueText(entry) : '';
  }

  /**
   * @param {string} id
   * @returns {Promise<{root: string, steps: string[]} | undefined>} the path to it, if that starts at a root
   */
  async explain(id) {
    this.status.say('Searching…');
    const { reachable, root, lease = '', path = '' } = await this.#api.why(id);
    if (!reachable) {
      this.status.say('Nothing reaches it. It is garbage, and a full cycle will reclaim it.');
      return undefined;
    }
    const steps = keysOf(path);
    this.status.say(
      `Kept by the ${root === undefined ? 'lease' : 'root'} `,
      el('code', {}, visible(root ?? lease)),
      ...trail(steps),
    );
    return root === undefined ? undefined : { root, steps };
  }
}
