// Test double of the module k6/net/grpc. Its calls are real.

/** @import {Channel, sendGrpc} from '../../grpc-worker.js' */
import { fileURLToPath } from 'node:url';
import { createSyncFn } from 'synckit';
import { state } from '../../state.js';

/** @type {(...call: Parameters<typeof sendGrpc>) => Awaited<ReturnType<typeof sendGrpc>>} */
const send = createSyncFn(new URL('../../grpc-worker.js', import.meta.url));

class Client {
  /** @type {Channel} */
  #channel = { includeDirs: [], files: [], address: '', plaintext: false };

  /**
   * @param {string[]} importPaths relative to the script
   * @param {string[]} files
   */
  load(importPaths, ...files) {
    const includeDirs = importPaths.map((path) => fileURLToPath(new URL(path, state.script)));
    Object.assign(this.#channel, { includeDirs, files });
  }

  /**
   * @param {string} address
   * @param {{plaintext: boolean}} params
   */
  connect(address, { plaintext }) {
    Object.assign(this.#channel, { address, plaintext });
  }

  /**
   * @param {string} method as package.Service/Method
   * @param {object} request
   * @param {{metadata: Record<string, string>}} params
   */
  invoke(method, request, { metadata }) {
    if (!this.#channel.address) throw new Error('invoke before connect');
    return send(this.#channel, method, request, metadata);
  }
}

export default { Client, StatusOK: 0 };
