// The last minute's memory and pauses. Time is in seconds before now.

import uPlot from '/webjars/uplot/dist/uPlot.esm.js';
import { bytes, duration } from '../format.js';
import { color } from '../theme.js';
import { Figure } from './figure.js';

/** @import { Activity, Mark, Stats } from '../api.js' */

const WINDOW_SECONDS = 60;
const SHORTEST_SECONDS = 1e-5;

/** A longer silence is drawn as a gap, since a line would claim to know what happened in it. */
const GAP_SECONDS = 5;

/** @type {uPlot.Axis} */
const AXIS = {
  stroke: () => color('muted'),
  font: `11px ${getComputedStyle(document.body).fontFamily}`,
  grid: { stroke: () => color('grid'), width: 1 },
  ticks: { show: false },
};

/**
 * @param {Figure} figure
 * @param {{scale: uPlot.Scale, axis: uPlot.Axis, series: uPlot.Series[], readout: (index: number) => string}} y
 */
function plot(figure, y) {
  /** @type {uPlot.Options} */
  const options = {
    width: 0,
    height: 0,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, points: { show: false } },
    scales: { x: { time: false, range: () => [-WINDOW_SECONDS, 0] }, y: y.scale },
    axes: [
      {
        ...AXIS,
        size: 26,
        gap: 9,
        grid: { show: false },
        splits: () => [-60, -45, -30, -15, 0],
        values: (_, ages) => ages.map((age) => (age ? `−${-age} s` : 'now')),
      },
      { ...AXIS, size: 54, ...y.axis },
    ],
    series: [{}, ...y.series],
    hooks: { setCursor: [({ cursor }) => figure.point(typeof cursor.idx === 'number' ? y.readout(cursor.idx) : '')] },
  };
  return new uPlot(options, [[], [], []], figure.area);
}

/**
 * @param {uPlot} chart
 * @param {Figure} figure
 */
const fit = (chart, { area }) => chart.setSize({ width: area.clientWidth, height: area.clientHeight });

const nowSeconds = () => performance.now() / 1000;

export class MemoryChart {
  /** @type {{at: number, used: number | null, live: number | null}[]} */
  #samples = [];
  #top = 1 << 20;
  /** @type {Figure} */
  #figure = new Figure('Memory', { used: 'used', live: 'live' }, () => fit(this.#chart, this.#figure));
  #chart = plot(this.#figure, {
    scale: { range: () => [0, this.#top] },
    axis: {
      splits: () => [0, 1, 2, 3, 4].map((quarters) => (quarters * this.#top) / 4),
      values: (_, sizes) => sizes.map((size) => (size ? bytes(size) : '0')),
    },
    series: [
      { stroke: () => color('used'), fill: () => color('used-wash'), width: 1.75, points: { show: false } },
      { stroke: () => color('live'), width: 1.5, points: { show: false } },
    ],
    readout: (index) => {
      const { used, live } = this.#samples[index] ?? {};
      return typeof used === 'number' ? `${bytes(used)} used, ${bytes(live ?? 0)} live` : '';
    },
  });
  element = this.#figure.element;

  /** @param {Stats} stats */
  add({ usedBytes, liveBytes }) {
    const at = nowSeconds();
    const last = this.#samples.at(-1);
    if (last && at - last.at > GAP_SECONDS) this.#samples.push({ at: last.at + 1, used: null, live: null });
    this.#samples = [
      ...this.#samples.filter((sample) => at - sample.at <= WINDOW_SECONDS),
      { at, used: usedBytes, live: liveBytes },
    ];
    this.#figure.describe(
      `${bytes(usedBytes)} used, ${bytes(liveBytes)} live, at most ${bytes(this.peak())} in the last minute`,
      false,
    );
  }

  peak() {
    return Math.max(0, ...this.#samples.map((sample) => sample.used ?? 0));
  }

  /** @param {number} peakBytes */
  paint(peakBytes) {
    // A power of two, or three quarters of one, divides into round quarters.
    const power = 2 ** Math.ceil(Math.log2(Math.max(peakBytes, 1 << 20)));
    this.#top = power > 4 << 20 && peakBytes <= 0.75 * power ? 0.75 * power : power;
    const now = nowSeconds();
    const samples = this.#samples;
    this.#chart.setData([
      samples.map(({ at }) => at - now),
      samples.map(({ used }) => used),
      samples.map(({ live }) => live),
    ]);
  }

  close() {
    this.#figure.close();
    this.#chart.destroy();
  }
}

/**
 * @param {string} name
 * @param {number} size
 * @returns {uPlot.Series}
 */
const dots = (name, size) => ({
  stroke: () => color(name),
  paths: () => null,
  points: { show: true, size, width: 0, fill: () => color(name) },
});

export class PauseChart {
  /** @type {(Mark & {isStall: boolean})[]} */
  #marks = [];
  #decades = 3;
  /** @type {Figure} */
  #figure = new Figure('Pauses', { pause: 'pause', stall: 'stall' }, () => fit(this.#chart, this.#figure));
  #chart = plot(this.#figure, {
    // The data are logarithms already: uPlot's own logarithmic scale has no range while it has no data.
    scale: { range: () => [0, this.#decades] },
    axis: {
      splits: () => Array.from({ length: this.#decades + 1 }, (_, decade) => decade),
      values: (_, decades) => decades.map((decade) => duration(SHORTEST_SECONDS * 10 ** decade)),
    },
    series: [dots('stall', 4), dots('pause', 6)],
    readout: (index) => {
      const mark = this.#marks[index];
      return mark ? `${mark.phase}: ${duration(mark.seconds)}` : '';
    },
  });
  element = this.#figure.element;

  /** @param {Activity['waits']} waits */
  set(waits) {
    const { pauses = [], stalls = [] } = waits ?? {};
    this.#marks = [
      ...pauses.map((mark) => ({ ...mark, isStall: false })),
      ...stalls.map((mark) => ({ ...mark, isStall: true })),
    ];
    this.#marks.sort((a, b) => b.ageSeconds - a.ageSeconds);
    if (this.#marks.length)
      this.#figure.describe(`The longest wait in the last minute was ${duration(this.peak())}`, false);
    else this.#figure.describe(waits ? 'No pause in the last minute' : 'This node holds no replica', true);
  }

  peak() {
    return Math.max(0, ...this.#marks.map((mark) => mark.seconds));
  }

  /** @param {number} peakSeconds */
  paint(peakSeconds) {
    const height = (/** @type {number} */ seconds) => Math.max(0, Math.log10(seconds / SHORTEST_SECONDS));
    const series = (/** @type {boolean} */ isStall) =>
      this.#marks.map((mark) => (mark.isStall === isStall ? height(mark.seconds) : null));
    this.#decades = Math.max(3, Math.ceil(height(peakSeconds)));
    this.#chart.setData([this.#marks.map((mark) => -mark.ageSeconds), series(true), series(false)]);
  }

  close() {
    this.#figure.close();
    this.#chart.destroy();
  }
}
