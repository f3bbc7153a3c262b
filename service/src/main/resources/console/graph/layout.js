// Places objects in columns by their distance from the start, and routes references so that none crosses an object.

import { isPaged, targetOf } from '../data/entries.js';

/**
 * @import { Page } from '../data/entries.js'
 * @typedef {{id: string, row: number}} Spot an entry of an object, or with the row HEAD the object itself
 * @typedef {{id: string, page: Page, column: number, x: number, y: number, height: number, parent?: Spot}} Box
 * @typedef {{from: Spot, to: string, isWeak: boolean, closesCycle: boolean, path: string}} Edge
 * @typedef {{boxes: Map<string, Box>, edges: Edge[], width: number, height: number}} Layout
 */

export const HEAD = -1;

/** In pixels. The style sheet takes them from here. */
export const SIZES = { width: 192, head: 30, row: 22, foot: 26 };

const GUTTER = 52;
const MARGIN = 24;
const GAP = 16;
const LANE = 6;
const LANES = 4;
const CORNER = 8;

/**
 * @param {Box} box
 * @param {number} row
 */
const middleOf = (box, row) => box.y + (row === HEAD ? SIZES.head / 2 : SIZES.head + (row + 0.5) * SIZES.row);

/**
 * Leaves out whatever the start does not reach through the entries that are shown.
 * @param {string} start
 * @param {Map<string, Page>} pages
 * @returns {Layout}
 */
export function layOut(start, pages) {
  /** @type {Map<string, Box>} */
  const boxes = new Map();
  /** @type {number[]} */
  const bottoms = [];

  /** @type {(id: string, column: number, wantedY: number, parent?: Spot) => void} */
  const place = (id, column, wantedY, parent) => {
    const page = pages.get(id);
    if (!page || boxes.has(id)) return;
    const height = SIZES.head + Math.max(1, page.entries.length) * SIZES.row + (isPaged(page) ? SIZES.foot : 4);
    const y = Math.max(wantedY, bottoms[column] ?? 0);
    bottoms[column] = y + height + GAP;
    boxes.set(id, { id, page, column, x: MARGIN + column * (SIZES.width + GUTTER), y, height, parent });
  };

  place(start, 0, MARGIN + LANE);
  /** @type {Edge[]} */
  const edges = [];
  // A map's iterator also visits what is added meanwhile, which makes this breadth first.
  for (const box of boxes.values()) {
    box.page.entries.forEach((entry, row) => {
      const to = targetOf(entry);
      if (to === undefined) return;
      const from = { id: box.id, row };
      place(to, box.column + 1, box.y, from);
      const target = boxes.get(to);
      if (!target) return;
      const isWeak = entry.type === 'weak';
      edges.push({ from, to, isWeak, closesCycle: false, path: route(box, row, target, edges.length % LANES) });
    });
  }
  markCycles(edges, boxes);
  return {
    boxes,
    edges,
    width: MARGIN + bottoms.length * (SIZES.width + GUTTER) - GAP,
    height: Math.max(0, ...bottoms),
  };
}

/**
 * Marks each strong reference that does not lead onward, if strong references lead from its target back to it.
 * @param {Edge[]} edges
 * @param {Map<string, Box>} boxes
 */
function markCycles(edges, boxes) {
  const strong = edges.filter((edge) => !edge.isWeak);
  const columnOf = (/** @type {string} */ id) => boxes.get(id)?.column ?? 0;
  for (const edge of strong.filter(({ from, to }) => columnOf(to) <= columnOf(from.id))) {
    const reached = new Set([edge.to]);
    for (const id of reached) strong.forEach(({ from, to }) => from.id === id && reached.add(to));
    edge.closesCycle = reached.has(edge.from.id);
  }
}

/**
 * @param {Box} from
 * @param {number} row
 * @param {Box} to
 * @param {number} lane keeps references that run side by side apart
 */
function route(from, row, to, lane) {
  const [right, y, toY] = [from.x + SIZES.width, middleOf(from, row), middleOf(to, HEAD)];
  if (to.column > from.column)
    return `M${right} ${y}C${right + GUTTER / 2} ${y} ${to.x - GUTTER / 2} ${toY} ${to.x - 8} ${toY}H${to.x - 1}`;
  const side = right + 16 + lane * LANE;
  if (to.column === from.column)
    return rounded([
      [right, y],
      [side, y],
      [side, toY],
      [right + 1, toY],
    ]);
  // Back to an earlier column, over the top of all that lies between.
  const [top, toSide] = [LANE + lane * LANE, to.x + SIZES.width + 16 + lane * LANE];
  return rounded([
    [right, y],
    [side, y],
    [side, top],
    [toSide, top],
    [toSide, toY],
    [to.x + SIZES.width + 1, toY],
  ]);
}

/** @param {[number, number][]} points joined by level and upright lines */
function rounded(points) {
  const steps = points.map(([x, y], index) => {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (!before || !after) return `${before ? 'L' : 'M'}${x} ${y}`;
    const toward = (/** @type {[number, number]} */ [toX, toY]) =>
      `${x + Math.sign(toX - x) * CORNER} ${y + Math.sign(toY - y) * CORNER}`;
    return `L${toward(before)}Q${x} ${y} ${toward(after)}`;
  });
  return steps.join('');
}
