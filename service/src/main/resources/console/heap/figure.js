// The frame that a chart or the page map is drawn in.

import { el } from '../dom.js';

export class Figure {
  #legend = el('span', { class: 'legend' });
  #readout = el('span', { class: 'readout' });
  #empty = el('p', { class: 'empty' });
  #observer;
  area = el('div', { class: 'area', role: 'img' });

  /**
   * @param {string} title
   * @param {Record<string, string>} legend a label for each colour
   * @param {() => void} resized
   */
  constructor(title, legend, resized) {
    this.#legend.append(
      ...Object.entries(legend).map(([color, label]) => el('span', { class: `key ${color}` }, label)),
    );
    const caption = el('figcaption', {}, el('h3', {}, title), this.#readout, this.#legend);
    this.element = el('figure', { class: title.toLowerCase() }, caption, this.area, this.#empty);
    this.#observer = new ResizeObserver(resized);
    this.#observer.observe(this.area);
  }

  /**
   * @param {string} summary what the picture shows, for those who cannot see it
   * @param {boolean} isEmpty if so, the summary is shown in its place
   */
  describe(summary, isEmpty) {
    this.area.ariaLabel = summary;
    this.#empty.textContent = isEmpty ? summary : '';
  }

  /** @param {string} text what is under the pointer; it takes the legend's place */
  point(text) {
    this.#readout.textContent = text;
    this.#legend.hidden = text !== '';
  }

  close() {
    this.#observer.disconnect();
  }
}
