// Run by scripts/check-dashboard. Asks Prometheus what Grafana would ask it, from the JSON that ships.

import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { answers, checkout, freePort, scratch, start, startRootset } from '../../scripts/local-servers.js';

/** @typedef {{title: string, targets?: {expr: string, legendFormat?: string}[], panels?: Panel[]}} Panel */
/** @typedef {{metric: Record<string, string>, values: [number, string][]}} Series */

const LOAD_SECONDS = 25;
const WRITERS_PER_NODE = 2;

const shipped = (/** @type {string} */ name) => readFileSync(join(checkout, 'helm/rootset/files', name), 'utf8');
/** @type {{panels: Panel[], templating: {list: {type: string, name: string, query: string}[]}}} */
const dashboard = JSON.parse(shipped('dashboard.json'));

async function startCluster() {
  const names = ['a', 'b', 'c'];
  const peers = await Promise.all(names.map(async (name) => `${name}=127.0.0.1:${await freePort()}`));
  return Promise.all(names.map((name) => startRootset(`--rootset.cluster.node=${name}`, `--rootset.cluster.peers=${peers}`)));
}

/** @param {Record<string, {http: string}[]>} jobs */
async function startPrometheus(jobs) {
  const config = join(scratch, 'prometheus.yml');
  const scrape_configs = Object.entries(jobs).map(([job_name, nodes]) => ({
    job_name,
    metrics_path: '/actuator/prometheus',
    static_configs: [{ targets: nodes.map(({ http }) => http) }],
  }));
  writeFileSync(config, JSON.stringify({ global: { scrape_interval: '2s' }, scrape_configs }));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [`--config.file=${config}`, `--web.listen-address=${address}`, '--storage.tsdb.path=data'];
  return start('prometheus', flags, async () => (await answers(`http://${address}/-/ready`)) && address);
}

/** Replaces documents and collects. What a busy node refuses does not matter here, if it accepts enough to show. */
async function load(/** @type {{http: string}} */ { http }) {
  const end = Date.now() + 1000 * LOAD_SECONDS;
  const body = JSON.stringify(Array.from({ length: 200 }, (_, index) => ({ index, text: 'x'.repeat(100) })));
  const send = async (/** @type {string} */ path, /** @type {RequestInit} */ request) =>
    (await fetch(`http://${http}/v1/heaps/default/${path}`, request)).text();
  const writers = Array.from({ length: WRITERS_PER_NODE }, async (_, writer) => {
    while (Date.now() < end) await send(`roots/${http}-${writer}`, { method: 'PUT', body });
  });
  while (Date.now() < end) await Promise.all([send('gc', { method: 'POST' }), sleep(2000)]);
  await Promise.all(writers);
}

const jobs = { single: [await startRootset()], cluster: await startCluster() };
const prometheus = await startPrometheus(jobs);
const from = Date.now() / 1000;
await Promise.all(Object.values(jobs).flat().map(load));

/**
 * The series that have a number somewhere in the run. A quantile of nothing is NaN, which draws nothing.
 * @param {string} query
 * @returns {Promise<Series[]>}
 */
async function drawn(query) {
  const body = new URLSearchParams({ query, start: `${from}`, end: `${Date.now() / 1000}`, step: '2' });
  const answer = await fetch(`http://${prometheus}/api/v1/query_range`, { method: 'POST', body });
  const text = await answer.text();
  assert.ok(answer.ok, `${query}\n${text}`);
  /** @type {Series[]} */
  const all = JSON.parse(text).data.result;
  const series = all.filter(({ values }) => values.some(([, value]) => Number.isFinite(Number(value))));
  assert.ok(series.length > 0, `no data for ${query}`);
  return series;
}

/**
 * Chooses a job and "All" of every other variable, and returns what puts those into a query.
 * @param {string} job
 */
async function choose(job) {
  const values = new Map([['__rate_interval', '10s']]);
  const fillIn = (/** @type {string} */ query) =>
    query.replace(/\$(\w+)/g, (_, name) => values.get(name) ?? assert.fail(`no variable ${name} for ${query}`));
  for (const { name, query } of dashboard.templating.list.filter(({ type }) => type === 'query')) {
    const [, selector = '', label = ''] = /^label_values\((.*), (\w+)\)$/.exec(query) ?? assert.fail(query);
    const options = new Set((await drawn(fillIn(selector))).map(({ metric }) => metric[label]));
    assert.ok(name !== 'job' || options.has(job), `the job ${job} is not offered`);
    values.set(name, name === 'job' ? job : [...options].join('|'));
  }
  return fillIn;
}

for (const job of Object.keys(jobs)) {
  const fillIn = await choose(job);
  // The one collapsed row, whose panels are inside it, is the cluster's.
  const panels = dashboard.panels.flatMap((panel) => (panel.panels && job === 'cluster' ? panel.panels : [panel]));
  for (const { title, targets } of panels) {
    if (targets === undefined) continue;
    test(`${job}: ${title}`, async () => {
      for (const { expr, legendFormat = '' } of targets) {
        const series = await drawn(fillIn(expr));
        for (const [, label = ''] of legendFormat.matchAll(/\{\{(\w+)\}\}/g)) {
          assert.ok(series.every(({ metric }) => label in metric), `the legend's ${label} is missing from ${expr}`);
        }
      }
    });
  }
}

const alertMetrics = new Set([...shipped('alerts.yaml').matchAll(/(\w+)\{job=/g)].map(([, metric]) => metric));
for (const metric of alertMetrics) {
  test(`alerts: ${metric}`, async () => {
    await drawn(`${metric}{job="${metric?.startsWith('rootset_cluster_') ? 'cluster' : 'single'}"}`);
  });
}
