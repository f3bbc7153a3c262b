// Part of the test double of k6: makes gRPC calls on another thread, as http-worker.js does requests.

import { Client, credentials, Metadata, status } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { runAsWorker } from 'synckit';

/** @typedef {{includeDirs: string[], files: string[], address: string, plaintext: boolean}} Channel */

/** @type {{client: Client, definitions: import('@grpc/proto-loader').PackageDefinition} | undefined} */
let opened;

/**
 * @param {Channel} channel the same in every call
 * @param {string} name
 * @param {object} request
 * @param {Record<string, string>} metadata
 * @returns {Promise<{status: number, message: object | undefined}>}
 */
export async function sendGrpc({ includeDirs, files, address, plaintext }, name, request, metadata) {
  const { client, definitions } = (opened ??= {
    client: new Client(address, plaintext ? credentials.createInsecure() : credentials.createSsl()),
    // The forms that k6 gives: base64 for bytes, and text for enums and 64-bit numbers.
    definitions: loadSync(files, { includeDirs, bytes: String, enums: String, longs: String }),
  });
  const [serviceName = '', methodName = ''] = name.split('/');
  const service = /** @type {import('@grpc/proto-loader').ServiceDefinition | undefined} */ (definitions[serviceName]);
  const method = service?.[methodName];
  if (method === undefined) throw new Error(`${files} has no method ${name}`);
  const { path, requestSerialize, responseDeserialize } = method;
  const headers = Metadata.fromHttp2Headers(metadata);
  const options = { deadline: Date.now() + 60_000 };
  return new Promise((resolve) => {
    client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, headers, options, (error, message) =>
      resolve({ status: error?.code ?? status.OK, message }),
    );
  });
}

runAsWorker(sendGrpc);
