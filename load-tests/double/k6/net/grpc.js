// Test double of the module k6/net/grpc. Its calls are real.

/** @import {operations} from '../../grpc-worker.js' */
import { fileURLToPath } from 'node:url';
import { createSyncFn } from 'synckit';
import { state } from '../../state.js';

/** @typedef {typeof operations} Operations */
/** @typedef {<N extends keyof Operations>(name: N, ...args: Parameters<Operations[N]>) => Awaited<ReturnType<Operations[N]>>} Perform */

const onWorker = /** @type {Perform} */ (
  /** @type {unknown} */ (createSyncFn(new URL('../../grpc-worker.js', import.meta.url)))
);

class Client {
  /** @type {number | undefined} */
  #connection;

  /**
   * @param {string[]} importPaths relative to the script
   * @param {string[]} files
   */
  load(importPaths, ...files) {
    const includeDirs = importPaths.map((path) => fileURLToPath(new URL(path, state.script)));
    onWorker('load', includeDirs, files);
  }

  /**
   * Blocks until the connection is made, and throws if it cannot be.
   * https://grafana.com/docs/k6/latest/javascript-api/k6-net-grpc/client/client-connect/
   * @param {string} address
   * @param {{plaintext: boolean}} params
   */
  connect(address, { plaintext }) {
    this.#connection = onWorker('connect', address, plaintext);
  }

  /**
   * @param {string} method as package.Service/Method
   * @param {object} request
   * @param {{metadata: Record<string, string>}} params
   */
  invoke(method, request, { metadata }) {
    return onWorker('invoke', this.#connection, method, request, metadata);
  }
}

export default { Client, StatusOK: 0 };
