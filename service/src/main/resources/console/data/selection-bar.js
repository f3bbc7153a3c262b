// The selected row in full, and what can be done with it.

import { button, el, Status } from '../dom.js';
import { deleteRoot } from '../edit/roots.js';
import { addEntry, deleteEntry, editValue } from '../edit/values.js';
import { visible } from '../format.js';
import { isContainer, targetOf } from './entries.js';
import { shortened, valueText } from './preview.js';
import { copy, download } from './transfer.js';

/**
 * @import { HeapApi } from '../api.js'
 * @import { Written } from '../edit/dialog.js'
 * @import { Command, Selection } from '../tree/view.js'
 * @typedef {{label: string, writes: boolean, applies: (selection: Selection) => boolean,
 *   run: (api: HeapApi, selection: Selection, written: Written) => Promise<string | void> | void}} Action
 */

/** @type {Record<Command | 'download', Action>} */
const ACTIONS = {
  copy: { label: 'Copy', writes: false, applies: () => true, run: copy },
  download: { label: 'Download', writes: false, applies: () => true, run: download },
  edit: {
    label: 'Edit',
    writes: true,
    applies: ({ row }) => isContainer(row.page) || ['string', 'number', 'literal'].includes(row.entry.type),
    run: editValue,
  },
  add: { label: 'Add entry', writes: true, applies: ({ row }) => isContainer(row.page), run: addEntry },
  delete: {
    label: 'Delete',
    writes: true,
    applies: ({ start, row }) => Boolean(row.parent ? row.entry.type !== 'huge' : start.root),
    run: (api, selection, written) =>
      selection.row.parent ? deleteEntry(api, selection, written) : deleteRoot(api, selection.start.root, written),
  },
};

export class SelectionBar {
  #api;
  #mayWrite;
  #written;
  #path = el('code', { class: 'path' });
  #detail = el('p', { class: 'detail' });
  #status = new Status();
  #buttons;
  /** @type {Selection | undefined} */
  #selection;
  /** @type {Set<Action>} */
  #running = new Set();

  /**
   * @param {HeapApi} api
   * @param {boolean} mayWrite
   * @param {Written} written
   */
  constructor(api, mayWrite, written) {
    this.#api = api;
    this.#mayWrite = mayWrite;
    this.#written = written;
    const offered = Object.values(ACTIONS).filter((action) => mayWrite || !action.writes);
    this.#buttons = new Map(offered.map((action) => [action, button({}, () => this.#run(action), action.label)]));
    const note = mayWrite ? '' : el('span', { class: 'note' }, 'This token may only read.');
    const actions = el('div', { class: 'actions' }, ...this.#buttons.values(), note, this.#status.element);
    this.element = el(
      'section',
      { class: 'selection', 'aria-label': 'Selection', hidden: true },
      this.#path,
      this.#detail,
      actions,
    );
  }

  /** @param {Selection | undefined} selection */
  show(selection) {
    this.#selection = selection;
    this.element.hidden = !selection;
    if (!selection) return;
    const { start, row, marks } = selection;
    const path = visible(shortened((start.root || start.id) + row.pointer, 2000));
    const value =
      targetOf(row.entry) === undefined ? valueText(row.entry) : `${row.page?.kind ?? 'object'} ${row.entry.text}`;
    const detail = [value, ...marks.map((mark) => visible(shortened(mark.explanation, 2000)))].join(' · ');
    // Text that is written again loses the user's selection in it.
    if (this.#path.textContent !== path) {
      this.#path.textContent = path;
      this.#status.say();
    }
    if (this.#detail.textContent !== detail) this.#detail.textContent = detail;
    for (const [action, control] of this.#buttons) control.hidden = !action.applies(selection);
  }

  /** @param {Command} command */
  perform(command) {
    const action = ACTIONS[command];
    if (action.writes && !this.#mayWrite) this.#status.fail('Changing a value needs a token with write access.');
    else this.#run(action);
  }

  /** @param {Action} action */
  async #run(action) {
    const selection = this.#selection;
    // A key that is pressed twice while a large value is being read must not open two dialogs.
    if (!selection || !action.applies(selection) || this.#running.has(action)) return;
    this.#running.add(action);
    this.#status.say('Reading…');
    await this.#status.attempt(async () =>
      this.#status.say((await action.run(this.#api, selection, this.#written)) ?? ''),
    );
    this.#running.delete(action);
  }
}
