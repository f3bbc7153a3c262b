// Run by scripts/check-dashboard. Asks Prometheus what Grafana would ask it, from the JSON that ships.

import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'yaml';
import { answers, checkout, freePort, scratch, start, startRootset } from '../../scripts/local-servers.js';
import { load, TIGHT_LIMITS } from './live-load.js';
import { interpolate, optionsOf, panels, queryOf } from './shipped-dashboard.js';

/** @typedef {{metric: Record<string, string>, values: [number, string][]}} Series */

const RESOLUTION = { scrapeSeconds: 2, stepSeconds: 2 };
const PATIENCE_MILLIS = 180_000;

/** The panels that the load must lift above 0, since a wrong selector could leave one there. */
const ABOVE_ZERO = [
  'Pauses',
  'Stalls by cause',
  'Fragmentation',
  'Pending finalizer events',
  'Evictable roots',
  'Evictions',
  'gRPC calls',
  'Watchers',
  'Answers for watchers',
  'Refused HTTP watches',
  'Refused gRPC watches',
];

/** Starts a server that has, beside `default`, a heap whose files are lost. Any damage stops a heap in the same way. */
function startSingle() {
  const data = join(scratch, 'single');
  mkdirSync(join(data, 'heaps/stopped'), { recursive: true });
  return startRootset(`--rootset.data-dir=${data}`, ...TIGHT_LIMITS);
}

async function startCluster() {
  const names = ['a', 'b', 'c'];
  const peers = await Promise.all(names.map(async (name) => `${name}=127.0.0.1:${await freePort()}`));
  return Promise.all(
    names.map((name) =>
      startRootset(`--rootset.cluster.node=${name}`, `--rootset.cluster.peers=${peers}`, ...TIGHT_LIMITS),
    ),
  );
}

/** @param {Record<string, {http: string}[]>} jobs */
async function startPrometheus(jobs) {
  const config = join(scratch, 'prometheus.yml');
  const scrape_configs = Object.entries(jobs).map(([job_name, nodes]) => ({
    job_name,
    metrics_path: '/actuator/prometheus',
    static_configs: [{ targets: nodes.map(({ http }) => http) }],
  }));
  writeFileSync(
    config,
    JSON.stringify({ global: { scrape_interval: `${RESOLUTION.scrapeSeconds}s` }, scrape_configs }),
  );
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [`--config.file=${config}`, `--web.listen-address=${address}`, '--storage.tsdb.path=data'];
  return start('prometheus', flags, async () => (await answers(`http://${address}/-/ready`)) && address);
}

const [single, cluster] = await Promise.all([startSingle(), startCluster()]);
const jobs = { single: [single], cluster };
const prometheus = await startPrometheus(jobs);
const from = Date.now();

// The load goes on until every query has shown something, however long a busy machine needs for that.
const finished = new AbortController();
const loads = Promise.all([single, ...cluster].map((node) => load(node, finished.signal)));
after(() => {
  finished.abort();
  return loads;
});

/**
 * Waits until a query has a number somewhere in the run. A quantile of nothing is NaN, which draws nothing.
 * @param {string} query
 * @param {string} job
 * @returns {Promise<Series[]>} the series that have one
 */
async function drawn(query, job) {
  const promql = interpolate(query, { job }, RESOLUTION);
  for (;;) {
    const body = new URLSearchParams({
      query: promql,
      start: `${from / 1000}`,
      end: `${Date.now() / 1000}`,
      step: `${RESOLUTION.stepSeconds}`,
    });
    const answer = await fetch(`http://${prometheus}/api/v1/query_range`, { method: 'POST', body });
    const text = await answer.text();
    assert.ok(answer.ok, `${promql}\n${text}`);
    /** @type {Series[]} */
    const all = JSON.parse(text).data.result;
    const series = all.filter(({ values }) => values.some(([, value]) => Number.isFinite(Number(value))));
    if (series.length > 0) return series;
    assert.ok(Date.now() - from < PATIENCE_MILLIS, `no data for ${promql}`);
    await sleep(250);
  }
}

/** @type {{groups: {rules: {expr: string}[]}[]}} */
const { groups } = parse(readFileSync(join(checkout, 'helm/rootset/files/alerts.yaml'), 'utf8'));
const alertSelectors = new Set(
  groups.flatMap(({ rules }) => rules).flatMap(({ expr }) => expr.match(/\w+\{job=[^}]*\}/g) ?? []),
);

// The tests wait side by side, since the load costs as long as any of them waits.
describe('on a real Prometheus', { concurrency: true }, () => {
  for (const [job, nodes] of Object.entries(jobs)) {
    test(`${job}: the lists offer the job, its nodes and its heap`, async () => {
      await drawn(`${optionsOf('job')} and on (job) up{job="${job}"}`, job);
      await drawn(`count(${optionsOf('instance')}) == ${nodes.length}`, job);
      await drawn(`${optionsOf('heap')} and on (heap) rootset_heap_max_bytes{heap="default"}`, job);
    });

    for (const { title, targets } of panels.filter(({ clusterOnly }) => job === 'cluster' || !clusterOnly)) {
      test(`${job}: ${title}`, async () => {
        for (const { expr, legendFormat = '' } of targets) {
          const series = await drawn(expr, job);
          for (const [, label = ''] of legendFormat.matchAll(/\{\{(\w+)\}\}/g)) {
            assert.ok(
              series.every(({ metric }) => label in metric),
              `the legend's ${label} is missing from ${expr}`,
            );
          }
        }
      });
    }

    for (const title of ABOVE_ZERO) {
      test(`${job}: ${title} rises above 0`, async () => void (await drawn(`(${queryOf(title)}) > 0`, job)));
    }
  }

  test('a stopped heap is offered, and shows as failing and unserved', async () => {
    const failing = await drawn(`(${queryOf('Failing')}) == 1 and ${optionsOf('heap')}`, 'single');
    assert.deepEqual(
      failing.map(({ metric }) => metric.heap),
      ['stopped'],
    );
    await drawn(`(${queryOf('Unserved heaps')}) == 1`, 'single');
  });

  for (const selector of alertSelectors) {
    const job = selector.startsWith('rootset_cluster_') ? 'cluster' : 'single';
    test(`alerts: ${selector.replace(/\s+/g, ' ')}`, async () =>
      void (await drawn(selector.replace('job="rootset"', 'job="$job"'), job)));
  }
});
