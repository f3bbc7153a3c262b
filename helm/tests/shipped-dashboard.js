// The dashboard as it ships, and the part of Grafana's work that turns its queries into PromQL.

import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

/** @typedef {{expr: string, legendFormat?: string}} Target */
/** @typedef {{title: string, targets?: Target[], panels?: Panel[]}} Panel */
/** @typedef {{name: string, query: string, allValue?: string}} Variable */

/** @type {{panels: Panel[], templating: {list: Variable[]}}} */
const dashboard = JSON.parse(readFileSync(new URL('../rootset/files/dashboard.json', import.meta.url), 'utf8'));

/** Every panel that has queries. The one collapsed row, whose panels are inside it, is the cluster's. */
export const panels = dashboard.panels.flatMap((outer) =>
  [outer, ...(outer.panels ?? [])].flatMap((panel) =>
    panel.targets ? [{ title: panel.title, targets: panel.targets, clusterOnly: panel !== outer }] : [],
  ),
);

const variable = (/** @type {string} */ name) => dashboard.templating.list.find((one) => one.name === name);

/**
 * @param {string} title
 * @param {string} [legend] which of the panel's queries, if not the first
 */
export function queryOf(title, legend) {
  const { targets } = panels.find((panel) => panel.title === title) ?? assert.fail(`no panel ${title}`);
  return (
    targets.find(({ legendFormat }) => legend === undefined || legendFormat === legend) ??
    assert.fail(`no query ${legend}`)
  ).expr;
}

/**
 * A query that has one series for each option of a variable.
 * @param {string} name
 */
export function optionsOf(name) {
  const [, selector, label] =
    /^label_values\((.*), (\w+)\)$/.exec(variable(name)?.query ?? '') ?? assert.fail(`no list ${name}`);
  return `group by (${label}) (${selector})`;
}

/**
 * Puts values in place of a query's variables. One that is not chosen is at All.
 * @param {string} query
 * @param {Record<string, string>} chosen
 * @param {{scrapeSeconds: number, stepSeconds: number}} resolution
 */
export function interpolate(query, chosen, { scrapeSeconds, stepSeconds }) {
  /** @type {Record<string, string>} */
  const values = {
    __interval: `${stepSeconds}s`,
    __rate_interval: `${Math.max(stepSeconds + scrapeSeconds, 4 * scrapeSeconds)}s`,
    ...chosen,
  };
  return query.replace(
    /\$(\w+)/g,
    (_, name) => values[name] ?? variable(name)?.allValue ?? assert.fail(`no value of ${name} for ${query}`),
  );
}
