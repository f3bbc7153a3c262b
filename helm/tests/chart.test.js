import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { parseAllDocuments, stringify } from 'yaml';
import { checkout, scratch } from '../../scripts/local-servers.js';
import { serveInstalled } from './installed-release.js';

const CHART = 'helm/rootset';
const EVERYTHING = ['--values', 'helm/tests/everything.yaml'];
const VARIANTS = { single: [], cluster: ['--set', 'replicaCount=3'], everything: EVERYTHING };

/** @type {(tool: string, how?: string) => {skip: string | false}} */
const needs = (tool, how = 'scripts/install-deploy-tools') => ({
  skip: spawnSync('sh', ['-c', 'command -v "$0"', tool]).status !== 0 && `${tool} is missing. To get it: ${how}`,
});

/** @type {(tool: string, ...args: string[]) => Promise<string>} */
const run = (tool, ...args) =>
  new Promise((resolve, reject) => {
    // Never the user's own cluster.
    const env = { ...process.env, KUBECONFIG: '/dev/null', KUBECACHEDIR: scratch };
    execFile(tool, args, { cwd: checkout, env }, (error, out, err) => (error ? reject(new Error(out + err)) : resolve(out)));
  });

/** @param {string[]} flags */
async function render(...flags) {
  const text = await run('helm', 'template', 'shop', CHART, '--namespace', 'prod', ...flags);
  return parseAllDocuments(text).map((document) => document.toJS());
}

/** @type {<T extends {kind: string}>(objects: T[], kind: string) => T[]} */
const ofKind = (objects, kind) => objects.filter((object) => object.kind === kind);

/** Neither linter knows the Prometheus Operator's kinds. */
const builtIn = (/** @type {{apiVersion: string}[]} */ objects) =>
  objects.filter(({ apiVersion }) => !apiVersion.startsWith('monitoring.coreos.com/'));

/** @type {(name: string, objects: object[]) => string} */
function saved(name, objects) {
  const file = join(scratch, `${name}.yaml`);
  writeFileSync(file, objects.map((object) => stringify(object)).join('---\n'));
  return file;
}

describe('the chart', needs('helm'), () => {
  for (const [name, flags] of Object.entries(VARIANTS)) {
    test(`${name}: passes helm lint`, async () => {
      await run('helm', 'lint', '--strict', CHART, ...flags);
    });

    test(`${name}: passes kube-linter`, needs('kube-linter'), async () => {
      await run('kube-linter', 'lint', '--fail-if-no-objects-found', '--fail-on-invalid-resource', saved(name, builtIn(await render(...flags))));
    });
  }

  test('fits the schemas of Kubernetes', needs('kubernetes-validate'), async () => {
    const objects = builtIn((await Promise.all(Object.values(VARIANTS).map((flags) => render(...flags)))).flat());
    const report = await run('kubernetes-validate', '--strict', '--kubernetes-version', '1.29', saved('all', objects));
    assert.equal(report.match(/ passed for resource /g)?.length, objects.length, report);
  });

  test('confines the alerts to its release', needs('promtool', 'install the package prometheus'), async () => {
    const [{ spec }] = ofKind(await render(...EVERYTHING), 'PrometheusRule');
    await run('promtool', 'check', 'rules', saved('rules', [spec]));
    for (const { expr } of spec.groups.flatMap((/** @type {{rules: object[]}} */ group) => group.rules)) {
      assert.deepEqual(new Set(expr.match(/\{.*?\}/g)), new Set(['{job="shop-rootset", namespace="prod"}']));
    }
  });

  test('carries the dashboard and the settings unchanged', async () => {
    const objects = await render(...EVERYTHING);
    const dashboard = readFileSync(join(checkout, CHART, 'files/dashboard.json'), 'utf8');
    assert.equal(ofKind(objects, 'ConfigMap')[0].data['rootset.json'], dashboard);
    const [{ args }] = ofKind(objects, 'StatefulSet')[0].spec.template.spec.containers;
    assert.ok(args.includes('--rootset.limits.visited-objects=20000000'), args);
  });

  test('makes no Secret when given its own', async () => {
    const objects = await render('--set', 'replicaCount=3,auth.existingSecret=my-tokens,cluster.existingSecret=my-ca');
    assert.deepEqual(ofKind(objects, 'Secret'), []);
    const { containers, volumes } = ofKind(objects, 'StatefulSet')[0].spec.template.spec;
    assert.equal(containers[0].env[0].valueFrom.secretKeyRef.name, 'my-tokens');
    assert.equal(volumes.at(-1).secret.secretName, 'my-ca');
  });

  test('refuses bad values, naming them', async () => {
    for (const [setting, complaint] of Object.entries({
      'replicaCount=2': /two nodes stop when either fails/,
      'replicas=3': /replicas/,
      'resources.limits.memory=null': /memory/,
      'auth.tokens[0].key=a,auth.tokens[0].access=root': /access/,
    })) {
      await assert.rejects(render('--set', setting), complaint);
    }
  });

  test('keeps its tokens and certificates when a cluster grows', async () => {
    const installed = await render('--set', 'replicaCount=3');
    const upgraded = await render('--set', 'replicaCount=5', ...(await serveInstalled(installed)));
    assert.equal(ofKind(installed, 'Secret').length, 2);
    assert.deepEqual(ofKind(upgraded, 'Secret'), ofKind(installed, 'Secret'));
  });

  test('refuses to shrink a cluster, or to turn a single node into one', async () => {
    for (const [from, to] of [[5, 3], [1, 3]]) {
      const installed = await serveInstalled(await render('--set', `replicaCount=${from}`));
      await assert.rejects(render('--set', `replicaCount=${to}`, ...installed), new RegExp(`cannot go from ${from} to ${to}`));
    }
  });
});
