// A mock of the Kubernetes API that serves given objects: just enough for Helm's `lookup` to find an earlier install.

import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { listen, scratch } from '../../scripts/local-servers.js';

/** @type {(groupVersion: string, ...kinds: string[]) => object} */
const resources = (groupVersion, ...kinds) => ({
  kind: 'APIResourceList',
  groupVersion,
  resources: kinds.map((kind) => ({ name: `${kind.toLowerCase()}s`, kind, namespaced: true, verbs: ['get'] })),
});

const group = (/** @type {string} */ name) => ({ name, versions: [{ groupVersion: `${name}/v1`, version: 'v1' }] });

/** @type {Record<string, object>} */
const DISCOVERY = {
  '/version': { major: '1', minor: '33', gitVersion: 'v1.33.0' },
  '/api': { kind: 'APIVersions', versions: ['v1'] },
  '/apis': { kind: 'APIGroupList', groups: [group('apps'), group('policy')] },
  '/api/v1': resources('v1', 'ConfigMap', 'Pod', 'Secret', 'Service'),
  '/apis/policy/v1': resources('policy/v1', 'PodDisruptionBudget'),
  '/apis/apps/v1': resources('apps/v1', 'StatefulSet'),
};

/**
 * @param {{kind: string, metadata: {name: string, namespace: string}}[]} objects
 * @returns {Promise<string[]>} the flags that make `helm template` consult it
 */
export async function serveInstalled(objects) {
  const server = createServer((request, response) => {
    const path = request.url?.split('?')[0] ?? '';
    const found =
      DISCOVERY[path] ??
      objects.find(({ kind, metadata }) =>
        path.endsWith(`/${metadata.namespace}/${kind.toLowerCase()}s/${metadata.name}`),
      );
    response.writeHead(found ? 200 : 404, { 'content-type': 'application/json' });
    response.end(
      JSON.stringify(found ?? { kind: 'Status', apiVersion: 'v1', status: 'Failure', reason: 'NotFound', code: 404 }),
    );
  });
  const port = await listen(server.unref());
  const kubeconfig = join(scratch, `kubeconfig-${port}`);
  const config = {
    clusters: [{ name: 'mock', cluster: { server: `http://127.0.0.1:${port}` } }],
    contexts: [{ name: 'mock', context: { cluster: 'mock' } }],
    'current-context': 'mock',
  };
  writeFileSync(kubeconfig, JSON.stringify(config), { mode: 0o600 });
  return ['--dry-run=server', '--is-upgrade', '--disable-openapi-validation', '--kubeconfig', kubeconfig];
}
