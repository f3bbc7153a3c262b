// The kinds of panel that the dashboard uses, and their layout. The types are Grafana's published schema.

/** @import * as schema from '@grafana/schema' */
/** @import * as heatmapSchema from '@grafana/schema/dist/esm/raw/composable/heatmap/panelcfg/x/HeatmapPanelCfg_types.gen' */
/** @import * as statSchema from '@grafana/schema/dist/esm/raw/composable/stat/panelcfg/x/StatPanelCfg_types.gen' */
/** @import * as seriesSchema from '@grafana/schema/dist/esm/raw/composable/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen' */

/**
 * A schema type as JSON spells it, with each enum replaced by its values.
 * @template T
 * @typedef {T extends string ? `${T}` : T extends object ? {[K in keyof T]: Json<T[K]>} : T} Json
 */
/** @typedef {Json<schema.Panel>} Panel */
/** @typedef {{title: string, description: string, unit: string}} Caption */
/** @typedef {{title: string, collapsed?: boolean, height: number, columns: number, panels: Panel[]}} Row */

const GRID_WIDTH = 24;

export const datasource = { type: 'prometheus', uid: '${datasource}' };

/**
 * @param {Caption} caption
 * @param {Record<string, string>} queries PromQL by legend
 * @param {{logarithmic?: boolean}} [axis]
 * @returns {Panel}
 */
export function timeSeries({ title, description, unit }, queries, { logarithmic = false } = {}) {
  const options = /** @satisfies {Json<seriesSchema.Options>} */ ({
    legend: { showLegend: true, displayMode: 'list', placement: 'bottom', calcs: [] },
    tooltip: { mode: 'multi', sort: 'desc' },
  });
  const custom = /** @satisfies {Json<seriesSchema.FieldConfig>} */ ({
    fillOpacity: logarithmic ? 0 : 8,
    showPoints: 'auto',
    scaleDistribution: logarithmic ? { type: 'log', log: 10 } : { type: 'linear' },
  });
  return {
    type: 'timeseries',
    title,
    description,
    options,
    fieldConfig: { defaults: { unit, custom, ...(logarithmic ? {} : { min: 0 }) }, overrides: [] },
    targets: Object.entries(queries).map(([legendFormat, expr], index) => ({
      refId: String.fromCharCode('A'.charCodeAt(0) + index),
      expr,
      legendFormat,
    })),
  };
}

/**
 * @param {Caption} caption
 * @param {string} expr a histogram's buckets, by `le`
 * @returns {Panel}
 */
export function heatmap({ title, description, unit }, expr) {
  const options = /** @satisfies {Json<heatmapSchema.Options>} */ ({
    calculate: false,
    cellGap: 1,
    color: { mode: 'scheme', scheme: 'Oranges', fill: 'dark-orange', exponent: 0.5, steps: 64, reverse: false },
    exemplars: { color: 'purple' },
    filterValues: { le: 1e-9 },
    legend: { show: true },
    rowsFrame: { layout: 'le' },
    showValue: 'never',
    tooltip: { mode: 'single', yHistogram: true },
    yAxis: { axisPlacement: 'left', unit },
  });
  const targets = [{ refId: 'A', expr, format: 'heatmap', legendFormat: '{{le}}' }];
  return { type: 'heatmap', title, description, options, maxDataPoints: 120, targets };
}

/**
 * @param {Caption} caption
 * @param {string} expr
 * @param {number} [redFrom] the value from which the figure shows red
 * @returns {Panel}
 */
export function stat({ title, description, unit }, expr, redFrom) {
  const options = /** @satisfies {Json<statSchema.Options>} */ ({
    colorMode: redFrom === undefined ? 'none' : 'value',
    graphMode: 'area',
    justifyMode: 'auto',
    orientation: 'auto',
    percentChangeColorMode: 'standard',
    reduceOptions: { calcs: ['lastNotNull'] },
    showPercentChange: false,
    textMode: 'value',
    wideLayout: true,
  });
  const steps = [{ color: 'green', value: null }, ...(redFrom === undefined ? [] : [{ color: 'red', value: redFrom }])];
  return {
    type: 'stat',
    title,
    description,
    options,
    fieldConfig: { defaults: { unit, thresholds: { mode: 'absolute', steps } }, overrides: [] },
    targets: [{ refId: 'A', expr }],
  };
}

/**
 * Numbers the panels and places them on the grid. Grafana keeps the panels of a collapsed row inside the row, and
 * those of an open row after it.
 * @param {Row[]} rows
 * @returns {(Panel | Json<schema.RowPanel>)[]}
 */
export function layOut(rows) {
  let id = 0;
  let y = 0;
  return rows.flatMap(({ title, collapsed = false, height: h, columns, panels }) => {
    const header = { id: ++id, title, collapsed, gridPos: { x: 0, y: y++, w: GRID_WIDTH, h: 1 } };
    const w = GRID_WIDTH / columns;
    const placed = panels.map((panel, index) => ({
      id: ++id,
      ...panel,
      datasource,
      gridPos: { x: (index % columns) * w, y: y + Math.floor(index / columns) * h, w, h },
    }));
    y += Math.ceil(panels.length / columns) * h;
    return [{ type: 'row', ...header, panels: collapsed ? placed : [] }, ...(collapsed ? [] : placed)];
  });
}
