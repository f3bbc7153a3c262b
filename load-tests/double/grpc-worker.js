// Part of the test double of k6: makes gRPC calls on another thread, as http-worker.js does requests.

/** @import {PackageDefinition, ServiceDefinition} from '@grpc/proto-loader' */
import { promisify } from 'node:util';
import { Client, connectivityState, credentials, Metadata, status } from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { runAsWorker } from 'synckit';

const TIMEOUT_MILLIS = 60_000;

/** @type {PackageDefinition} */
const definitions = {};
/** @type {Client[]} */
const connections = [];

export const operations = {
  /**
   * @param {string[]} includeDirs
   * @param {string[]} files
   */
  async load(includeDirs, files) {
    // The forms that k6 gives: base64 for bytes, and text for enums and 64-bit numbers.
    Object.assign(definitions, loadSync(files, { includeDirs, bytes: String, enums: String, longs: String }));
  },

  /**
   * @param {string} address
   * @param {boolean} plaintext
   * @returns {Promise<number>} the number of the connection, once it is made
   */
  async connect(address, plaintext) {
    const client = new Client(address, plaintext ? credentials.createInsecure() : credentials.createSsl());
    const channel = client.getChannel();
    const change = promisify(channel.watchConnectivityState.bind(channel));
    const deadline = Date.now() + TIMEOUT_MILLIS;
    try {
      for (
        let now;
        (now = channel.getConnectivityState(true)) !== connectivityState.READY;
        await change(now, deadline)
      ) {
        if (now === connectivityState.TRANSIENT_FAILURE) throw new Error(`cannot connect to ${address}`);
      }
    } catch (error) {
      client.close();
      throw error;
    }
    return connections.push(client) - 1;
  },

  /**
   * @param {number | undefined} connection
   * @param {string} name
   * @param {object} request
   * @param {Record<string, string>} metadata
   * @returns {Promise<{status: number, message: object | undefined}>}
   */
  async invoke(connection, name, request, metadata) {
    const client = connection === undefined ? undefined : connections[connection];
    if (client === undefined) throw new Error('invoke before connect');
    const [serviceName = '', methodName = ''] = name.split('/');
    const method = /** @type {ServiceDefinition | undefined} */ (definitions[serviceName])?.[methodName];
    if (method === undefined) throw new Error(`no loaded file has the method ${name}`);
    const { path, requestSerialize, responseDeserialize } = method;
    const headers = Metadata.fromHttp2Headers(metadata);
    const options = { deadline: Date.now() + TIMEOUT_MILLIS };
    return new Promise((resolve) => {
      client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        headers,
        options,
        (error, message) => resolve({ status: error?.code ?? status.OK, message }),
      );
    });
  },
};

runAsWorker((/** @type {keyof typeof operations} */ name, /** @type {unknown[]} */ ...args) =>
  Reflect.apply(operations[name], null, args),
);
