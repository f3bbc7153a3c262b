// The JSON tree. It reads only what its lines on screen need, so its cost does not depend on the size of the graph.

import { isPaged } from '../data/entries.js';
import { pageRead } from '../data/reads.js';
import { el, patchChildren, Status } from '../dom.js';
import { visible } from '../format.js';
import { coalescing } from '../timing.js';
import { canOpen, drawLine, linesOf } from './drawing.js';
import { marker } from './marks.js';
import { ancestorsOf, TreeModel } from './model.js';
import { offsetAfter, Pager } from './pager.js';

/**
 * @import { Root } from '../api.js'
 * @import { PageCache } from '../data/cache.js'
 * @import { Line } from './drawing.js'
 * @import { Mark } from './marks.js'
 * @import { Row, Start } from './model.js'
 * @typedef {{start: Start, row: Row, marks: Mark[]}} Selection
 * @typedef {'copy' | 'edit' | 'add' | 'delete'} Command
 *
 * @typedef {object} Listener
 * @property {() => Root[]} roots gives the roots that are listed, since they may share what the tree shows
 * @property {(pointer: string, byKey: boolean) => void} moved hears that the user has selected a row
 * @property {(selection: Selection | undefined) => void} drawn
 * @property {(command: Command) => void} commanded
 */

/** Half of the six connections that a browser opens over HTTP/1.1. The rest stay free for what the user asks for. */
const PARALLEL_READS = 3;

/** Lines this near the screen are read too, so that a short scroll finds them ready. */
const MARGIN_LINES = 4;

/** The width of the triangle that opens and closes a row. */
const TOGGLE_PIXELS = 20;

/** @type {Record<string, Command>} */
const COMMANDS = { F2: 'edit', Insert: 'add', Delete: 'delete' };

export class TreeView {
  #cache;
  #listener;
  #tree = el('div', { class: 'tree', role: 'tree', 'aria-label': 'JSON' });
  #pager = new Pager((row, offset) => this.#turn(row, offset));
  #status = new Status();
  elements = [this.#status.element, this.#tree, this.#pager.element];

  /** @type {TreeModel | undefined} */
  #model;
  /** @type {Line[]} */
  #lines = [];
  /** The key of the line that was selected last. If that has gone, its nearest ancestor stands in. */
  #selectedKey = '';
  /** @type {string | undefined} the pointer that the address is known to have, whether or not it leads anywhere */
  #addressed;
  #latestRequest = 0;

  /** Reads what is on screen and stale, and draws it. */
  refresh = coalescing(() => this.#load());

  /**
   * @param {PageCache} cache
   * @param {Listener} listener
   */
  constructor(cache, listener) {
    this.#cache = cache;
    this.#listener = listener;
    this.#tree.addEventListener('click', (event) => this.#click(event));
    this.#tree.addEventListener('dblclick', () => this.#isOnScalar() && listener.commanded('edit'));
    this.#tree.addEventListener('keydown', (event) => this.#press(event) && event.preventDefault());
    this.#tree.addEventListener('scroll', () => this.#loadSoon(), { passive: true });
    new ResizeObserver(() => this.#loadSoon()).observe(this.#tree);
  }

  /**
   * @param {Start | undefined} start
   * @param {string} pointer the row to select
   */
  async show(start, pointer) {
    if (start?.root !== this.#model?.start.root || start?.id !== this.#model?.start.id) {
      this.#model = start && new TreeModel(this.#cache, start);
      this.#selectedKey = '';
      this.#status.say();
      this.#draw();
    } else if (pointer === this.#addressed) {
      return;
    }
    const request = ++this.#latestRequest;
    this.#addressed = pointer;
    try {
      const reached = (await this.#model?.reveal(pointer)) ?? '';
      if (request !== this.#latestRequest) return;
      this.#selectedKey = reached;
      this.#status.say(reached === pointer ? '' : `Nothing is at ${visible(pointer)}.`);
      this.#draw();
      this.#scrollToSelection('center');
      await this.refresh();
    } catch (error) {
      if (request === this.#latestRequest) this.#addressed = undefined;
      this.#status.fail(error);
    }
  }

  focus() {
    this.#selectedItem()?.focus({ preventScroll: true });
  }

  #loadSoon() {
    this.refresh().catch((error) => this.#status.fail(error));
  }

  async #load() {
    for (let stale = this.#staleReads(); stale.length; stale = this.#staleReads()) {
      const unread = stale.values();
      const work = async () => {
        for (const read of unread) await this.#cache.get(read);
      };
      await Promise.all(Array.from({ length: PARALLEL_READS }, work));
      this.#status.recover();
      this.#draw();
    }
    this.#draw();
  }

  #staleReads() {
    if (!this.#model) return [];
    const { scrollTop, clientHeight, firstElementChild } = this.#tree;
    const lineHeight = firstElementChild?.clientHeight || Infinity;
    const first = Math.max(0, Math.floor(scrollTop / lineHeight) - MARGIN_LINES);
    const last = Math.ceil((scrollTop + clientHeight) / lineHeight) + MARGIN_LINES;
    const rows = [...this.#lines.slice(first, last), this.#selected()].flatMap((line) => line?.row ?? []);
    const reads = [...new Set(rows.flatMap((row) => [...ancestorsOf(row), row]))].flatMap((row) => row.reads);
    return [this.#model.startRead, ...reads].filter((read) => !this.#cache.isFresh(read));
  }

  #draw() {
    const start = this.#model?.start ?? { root: '', id: '' };
    const rows = this.#model?.rows() ?? [];
    this.#lines = linesOf(rows);
    const selected = this.#selected();
    const marksOf = marker(rows, start, this.#listener.roots());
    const title = start.root || start.id;
    const hadFocus = this.#tree.contains(document.activeElement);
    patchChildren(
      this.#tree,
      this.#lines.map((line) => drawLine(line, { title, marks: marksOf(line.row), isSelected: line === selected })),
    );
    if (hadFocus) this.focus();
    if (this.#model?.isGone) {
      this.#status.fail(
        start.root ? `There is no root ${visible(title)}.` : `${visible(title)} is unknown or collected.`,
      );
    }
    this.#pager.show(selected && this.#pagedAround(selected.row));
    this.#listener.drawn(selected && { start, row: selected.row, marks: marksOf(selected.row) });
  }

  #selected() {
    const wanted = this.#selectedKey;
    const below = `${wanted.replace(/^(previous|next) /, '')}/`;
    return (
      this.#lines.find(({ key }) => key === wanted) ?? this.#lines.findLast(({ key }) => below.startsWith(`${key}/`))
    );
  }

  #selectedItem() {
    const item = this.#tree.querySelector('[aria-selected="true"]');
    return item instanceof HTMLElement ? item : undefined;
  }

  #isOnScalar() {
    const line = this.#selected();
    return line !== undefined && !line.turn && !canOpen(line.row);
  }

  /** @param {Row} row */
  #pagedAround(row) {
    return [row, ...ancestorsOf(row)].find(({ isOpen, page }) => isOpen && page && isPaged(page));
  }

  /** @param {'center' | 'nearest'} block where a selection that is off screen is brought to */
  #scrollToSelection(block) {
    const item = this.#selectedItem();
    if (!item) return;
    // scrollIntoView would also move the page.
    const [highest, lowest] = [item.offsetTop, item.offsetTop + item.offsetHeight - this.#tree.clientHeight];
    const nearest = Math.max(lowest, Math.min(highest, this.#tree.scrollTop));
    if (nearest !== this.#tree.scrollTop) this.#tree.scrollTop = block === 'center' ? (highest + lowest) / 2 : nearest;
  }

  /**
   * @param {Line | undefined} line
   * @param {boolean} byKey
   */
  #select(line, byKey) {
    if (!line) return;
    this.#latestRequest++;
    this.#selectedKey = line.key;
    this.#addressed = line.row.pointer;
    this.#status.say();
    this.#draw();
    this.#scrollToSelection('nearest');
    this.#listener.moved(line.row.pointer, byKey);
    this.#loadSoon();
  }

  /** @param {Line} line */
  #activate(line) {
    const { row, turn } = line;
    if (turn && row.page) return this.#turn(row, offsetAfter(row.page, turn));
    if (row.isOpen) this.#model?.close(row.pointer);
    else this.#model?.open(row.pointer);
    this.#draw();
    return this.#loadSoon();
  }

  /**
   * Shows another page of a row's entries, and selects its first.
   * @param {Row} row
   * @param {number} offset
   */
  #turn(row, offset) {
    const request = ++this.#latestRequest;
    return this.#status.attempt(async () => {
      await this.#cache.get(pageRead(row.entry.text, offset));
      if (request !== this.#latestRequest) return;
      this.#model?.open(row.pointer, offset);
      this.#draw();
      this.#select(
        this.#lines.find((line) => line.row.parent?.pointer === row.pointer),
        true,
      );
      this.#tree.scrollTop = (this.#selectedItem()?.offsetTop ?? 0) - 2 * (this.#selectedItem()?.offsetHeight ?? 0);
    });
  }

  /** @param {MouseEvent} event */
  #click({ target, offsetX }) {
    const line = target instanceof HTMLElement && this.#lines.find(({ key }) => key === target.dataset.key);
    if (!line) return;
    const isOnToggle = offsetX < parseFloat(getComputedStyle(target).paddingLeft) + TOGGLE_PIXELS;
    this.#select(line, false);
    if (line.turn || (canOpen(line.row) && (isOnToggle || !line.row.isOpen))) this.#activate(line);
  }

  /**
   * @param {KeyboardEvent} event
   * @returns {boolean} whether the key is the tree's
   */
  #press({ key, altKey, ctrlKey, metaKey }) {
    const line = this.#selected();
    if (!line || altKey) return false;
    const command =
      ctrlKey || metaKey ? key === 'c' && 'copy' : key === 'Enter' && this.#isOnScalar() ? 'edit' : COMMANDS[key];
    if (command && !line.turn) this.#listener.commanded(command);
    if (command || ctrlKey || metaKey) return Boolean(command);

    const { row, turn } = line;
    const paged = this.#pagedAround(row);
    if ((key === 'PageUp' || key === 'PageDown') && paged?.page) {
      this.#turn(paged, offsetAfter(paged.page, key === 'PageUp' ? 'previous' : 'next'));
    } else if (
      key === 'Enter' ||
      key === ' ' ||
      (!turn && canOpen(row) && key === (row.isOpen ? 'ArrowLeft' : 'ArrowRight'))
    ) {
      if (!this.#isOnScalar()) this.#activate(line);
    } else {
      const destination = this.#destination(line, key);
      this.#select(destination, true);
      return destination !== undefined;
    }
    return true;
  }

  /**
   * The line that a key moves to. A letter or a digit finds the next key that starts with it.
   * @param {Line} line
   * @param {string} key
   */
  #destination(line, key) {
    const lines = this.#lines;
    const at = lines.indexOf(line);
    if (key.length === 1) {
      const starts = (/** @type {Line} */ { row, turn }) =>
        !turn && row.entry.key.charAt(0).toLowerCase() === key.toLowerCase();
      return lines.slice(at + 1).find(starts) ?? lines.find(starts);
    }
    const parent = line.turn ? line.row : line.row.parent;
    return {
      ArrowUp: lines[at - 1] ?? line,
      ArrowDown: lines[at + 1] ?? line,
      ArrowLeft: lines.find(({ row }) => row === parent) ?? line,
      ArrowRight: line.row.children.length && !line.turn ? lines[at + 1] : line,
      Home: lines[0],
      End: lines.at(-1),
    }[key];
  }
}
