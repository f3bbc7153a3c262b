// The heap's pages in address order, each square as strong as it is full.

import { el } from '../dom.js';
import { color } from '../theme.js';
import { Figure } from './figure.js';

/** @import { Activity } from '../api.js' */

export class PageMap {
  #canvas = el('canvas');
  #figure = new Figure('Pages', { free: 'free', partial: 'part full', used: 'full' }, () => this.paint());
  element = this.#figure.element;

  /** @type {number[]} */
  #percentages = [];
  #cells = 0;

  constructor() {
    this.#figure.area.append(this.#canvas);
  }

  /** @param {Activity} activity */
  set({ pages, maxCells }) {
    this.#percentages = pages;
    this.#cells = maxCells;
    const mean = pages.reduce((sum, percentage) => sum + percentage, 0) / pages.length;
    this.#figure.describe(
      pages.length ? `The pages in use are ${Math.round(mean)}% full on average` : 'No page is in use',
      !pages.length,
    );
  }

  paint() {
    const { clientWidth, clientHeight } = this.#figure.area;
    const width = (this.#canvas.width = Math.round(clientWidth * devicePixelRatio));
    const height = (this.#canvas.height = Math.round(clientHeight * devicePixelRatio));
    const pen = this.#canvas.getContext('2d');
    if (!pen || !width || !height || !this.#cells) return;
    const rows = this.#rowsFor(Math.sqrt((this.#cells * height) / width));
    const columns = this.#cells / rows;
    const gap = Math.round(devicePixelRatio);
    // Edges fall on whole pixels, so that every gap is equally sharp.
    const edge = (/** @type {number} */ index, /** @type {number} */ parts, /** @type {number} */ size) =>
      Math.round((index * (size + gap)) / parts);
    for (let cell = 0; cell < this.#cells; cell++) {
      const [column, row] = [cell % columns, Math.floor(cell / columns)];
      const [x, y] = [edge(column, columns, width), edge(row, rows, height)];
      const percentage = this.#percentages[cell] ?? 0;
      pen.fillStyle = color(percentage ? 'used' : 'free');
      pen.globalAlpha = percentage ? 0.2 + 0.007 * percentage : 1;
      pen.fillRect(x, y, edge(column + 1, columns, width) - x - gap, edge(row + 1, rows, height) - y - gap);
    }
  }

  close() {
    this.#figure.close();
  }

  /** @param {number} ideal the result is near it, and leaves no row short */
  #rowsFor(ideal) {
    let rows = Math.max(1, Math.round(ideal));
    while (this.#cells % rows) rows--;
    return rows;
  }
}
