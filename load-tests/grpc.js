// Steady churn over gRPC. The heap is made and inspected over HTTP.

import { check } from 'k6';
import encoding from 'k6/encoding';
import grpc from 'k6/net/grpc';
import { order, ownRoot } from './lib/documents.js';
import { iteration } from './lib/iteration.js';
import { atRate, withoutErrors } from './lib/options.js';
import { credentials, duration, fastEnough, grpcAddress, rate, url } from './lib/settings.js';

export { setup, teardown } from './lib/heap.js';

export const options = withoutErrors(
  { documents: atRate('churn', rate(300), duration('5m')), cycles: atRate('dropCycle', rate(300) / 5, duration('5m')) },
  { dropped_iterations: ['count==0'], grpc_req_duration: fastEnough(50) },
);

const client = new grpc.Client();
client.load(['../service/src/main/proto'], 'rootset.proto');
let connected = false;

/**
 * Messages are in protobuf's JSON form, where bytes are base64.
 * @param {string} method
 * @param {object} request
 * @returns {{json?: string, nodes?: {map?: {entries: {value: {node?: number}}[]}}[]}}
 */
function invoke(method, request) {
  if (!connected) {
    client.connect(grpcAddress, { plaintext: url.startsWith('http:') });
    connected = true;
  }
  const answer = client.invoke(`rootset.v1.Rootset/${method}`, request, { metadata: credentials });
  return check(answer, { [`${method} succeeds`]: ({ status }) => status === grpc.StatusOK }) ? answer.message : {};
}

const asBytes = (/** @type {unknown} */ value) => encoding.b64encode(JSON.stringify(value));

export const churn = iteration(({ heap }) => {
  const root = ownRoot();
  const document = order();
  invoke('PutRoot', { heap, root, json: asBytes(document) });
  invoke('Patch', { heap, root, json: asBytes({ status: 'paid' }) });
  check(invoke('Get', { heap, root }), {
    'what was written reads back': ({ json }) => json === asBytes({ ...document, status: 'paid' }),
  });
});

export const dropCycle = iteration(({ heap }) => {
  const root = `${ownRoot()}-ring`;
  const nodes = [1, 0].map((node) => ({ map: { entries: [{ key: 'next', value: { node } }] } }));
  invoke('PutRoot', { heap, root, nodes });
  check(invoke('Get', { heap, root, format: 'FORMAT_TABLE' }), {
    'a cycle reads back as a cycle': (ring) =>
      ring.nodes?.map(({ map }) => map?.entries[0]?.value.node).join() === '1,0',
  });
  invoke('DeleteRoot', { heap, root });
});
