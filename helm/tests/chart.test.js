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
    execFile(tool, args, { cwd: checkout, env }, (error, out, err) =>
      error ? reject(new Error(out + err)) : resolve(out),
    );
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

/** @type {(...flags: string[]) => Promise<any>} */
const statefulSet = async (...flags) => ofKind(await render(...flags), 'StatefulSet')[0];

/**
 * Serves a StatefulSet as installed, with its pods.
 * @param {any} set
 * @param {string} pods a character for each ordinal: + is ready, - is not, and a space is missing
 */
function serveRunning(set, pods) {
  const objects = [...pods].flatMap((state, ordinal) => {
    const conditions = [
      { type: 'PodScheduled', status: 'True' },
      { type: 'Ready', status: state === '+' ? 'True' : 'False' },
    ];
    const metadata = { name: `shop-rootset-${ordinal}`, namespace: 'prod' };
    return state === ' ' ? [] : [{ apiVersion: 'v1', kind: 'Pod', metadata, status: { conditions } }];
  });
  return serveInstalled([{ ...set, status: { readyReplicas: pods.split('+').length - 1 } }, ...objects]);
}

describe('the chart', needs('helm'), () => {
  for (const [name, flags] of Object.entries(VARIANTS)) {
    test(`${name}: passes helm lint`, async () => {
      await run('helm', 'lint', '--strict', CHART, ...flags);
    });

    test(`${name}: passes kube-linter`, needs('kube-linter'), async () => {
      await run(
        'kube-linter',
        'lint',
        '--fail-if-no-objects-found',
        '--fail-on-invalid-resource',
        saved(name, builtIn(await render(...flags))),
      );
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
      for (const selector of expr.match(/\{[^}]*\}/g))
        assert.match(selector, /^\{job="shop-rootset", namespace="prod"[,}]/);
    }
  });

  test('carries the dashboard and the settings unchanged', async () => {
    const objects = await render(...EVERYTHING);
    const dashboard = readFileSync(join(checkout, CHART, 'files/dashboard.json'), 'utf8');
    assert.equal(ofKind(objects, 'ConfigMap').at(-1).data['rootset.json'], dashboard);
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

  test('grows and shrinks a cluster without restarting a pod', async () => {
    for (const [from, to, pods] of /** @type {const} */ ([
      [3, 5, '-++'],
      [4, 3, '+++-'],
    ])) {
      const installed = await statefulSet('--set', `replicaCount=${from}`);
      const upgraded = await statefulSet('--set', `replicaCount=${to}`, ...(await serveRunning(installed, pods)));
      assert.deepEqual(upgraded.spec, { ...installed.spec, replicas: to });
    }
  });

  test('tells a starting pod of every peer', async () => {
    const objects = await render('--set', 'replicaCount=4');
    const [{ env, args }] = ofKind(objects, 'StatefulSet')[0].spec.template.spec.containers;
    const { name, key } = env.find((/** @type {{name: string}} */ { name }) => name === 'ROOTSET_CLUSTER_PEERS')
      .valueFrom.configMapKeyRef;
    assert.deepEqual(
      ofKind(objects, 'ConfigMap')
        .find(({ metadata }) => metadata.name === name)
        .data[key].split(','),
      [0, 1, 2, 3].map(
        (ordinal) => `shop-rootset-${ordinal}=shop-rootset-${ordinal}.shop-rootset-headless.prod.svc:7070`,
      ),
    );
    assert.doesNotMatch(args.join(' '), /peers/);
  });

  test('refuses to turn a single node into a cluster, or the reverse', async () => {
    for (const [from, to] of [
      [3, 1],
      [1, 3],
    ]) {
      const installed = await serveInstalled(await render('--set', `replicaCount=${from}`));
      await assert.rejects(
        render('--set', `replicaCount=${to}`, ...installed),
        new RegExp(`cannot go from ${from} to ${to}`),
      );
    }
  });

  test("keeps the StatefulSet's immutable fields as they were released", async () => {
    for (const flags of [VARIANTS.single, VARIANTS.cluster]) {
      const { replicas, template, minReadySeconds, ...immutable } = (await statefulSet(...flags)).spec;
      assert.deepEqual(immutable, {
        serviceName: 'shop-rootset-headless',
        podManagementPolicy: 'Parallel',
        selector: { matchLabels: { 'app.kubernetes.io/name': 'rootset', 'app.kubernetes.io/instance': 'shop' } },
        volumeClaimTemplates: [
          {
            metadata: { name: 'data' },
            spec: { accessModes: ['ReadWriteOnce'], resources: { requests: { storage: '10Gi' } } },
          },
        ],
      });
    }
  });

  test('lets a node leave the Service before it stops, and settle before the next one does', async () => {
    const { minReadySeconds, template } = (await statefulSet(...VARIANTS.cluster)).spec;
    const [command, seconds] = template.spec.containers[0].lifecycle.preStop.exec.command;
    const shutdownSeconds = 20;
    assert.equal(command, 'sleep');
    assert.ok(Number(seconds) > 0 && Number(seconds) + shutdownSeconds < template.spec.terminationGracePeriodSeconds);
    assert.ok(minReadySeconds > 0);
  });

  test('refuses an upgrade that would stop a ready pod while a lower one is down', async () => {
    const installed = await statefulSet(...VARIANTS.cluster);
    /** @type {(set: object, pods: string) => Promise<unknown>} */
    const upgrade = async (set, pods) =>
      render(...VARIANTS.cluster, '--set', 'image.tag=next', ...(await serveRunning(set, pods)));
    await assert.rejects(upgrade(installed, '-++'), /while shop-rootset-0 is not ready/);
    await assert.rejects(upgrade(installed, '+ +'), /stop shop-rootset-2 while shop-rootset-1 is not ready/);
    for (const pods of ['+++', '++-', '---']) await upgrade(installed, pods);
    await upgrade({ ...installed, spec: { ...installed.spec, updateStrategy: { type: 'OnDelete' } } }, '-++');
  });

  test('takes a new volume size once the StatefulSet is deleted, and says so until then', async () => {
    const installed = await render();
    const larger = ['--set', 'persistence.size=20Gi'];
    await assert.rejects(
      render(...larger, ...(await serveInstalled(installed))),
      /from 10Gi to 20Gi .* `kubectl -n prod delete statefulset shop-rootset --cascade=orphan`/,
    );
    const upgraded = await render(
      ...larger,
      ...(await serveInstalled(installed.filter(({ kind }) => kind !== 'StatefulSet'))),
    );
    const [{ spec }] = ofKind(upgraded, 'StatefulSet');
    assert.equal(spec.volumeClaimTemplates[0].spec.resources.requests.storage, '20Gi');
    assert.deepEqual(spec.template, ofKind(installed, 'StatefulSet')[0].spec.template);
    assert.deepEqual(ofKind(upgraded, 'Secret'), ofKind(installed, 'Secret'));
  });

  test('knows a volume size that Kubernetes has rewritten', async () => {
    const installed = await statefulSet();
    for (const [given, stored] of [
      ['1.5Gi', '1536Mi'],
      ['1000G', '1T'],
      ['1.1Gi', '1181116006400m'],
    ]) {
      installed.spec.volumeClaimTemplates[0].spec.resources.requests.storage = stored;
      await render('--set', `persistence.size=${given}`, ...(await serveInstalled([installed])));
    }
  });
});
