// Starts real servers on loopback for the checks that are written in JavaScript. They end with this process.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const PATIENCE_MILLIS = 300_000;

export const checkout = fileURLToPath(new URL('..', import.meta.url));
export const scratch = mkdtempSync(join(tmpdir(), 'rootset-check-'));

/** @type {import('node:child_process').ChildProcess[]} */
const children = [];
process.on('exit', () => {
  children.forEach((child) => child.kill('SIGKILL'));
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/**
 * @param {import('node:net').Server} server
 * @returns {Promise<number>} the port that the system picked
 */
export async function listen(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return /** @type {import('node:net').AddressInfo} */ (server.address()).port;
}

/** For a server that cannot pick its own port. */
export async function freePort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), 'close');
  return port;
}

/** @param {string} url */
export const answers = (url) =>
  fetch(url, { signal: AbortSignal.timeout(10_000) }).then(
    (answer) => answer.ok,
    () => false,
  );

/**
 * Runs a server in a new folder, and waits until `probe` finds something.
 * @template T
 * @param {string} command
 * @param {string[]} args
 * @param {(log: string) => Promise<T | false>} probe
 * @returns {Promise<T>}
 */
export async function start(command, args, probe) {
  const cwd = mkdtempSync(join(scratch, 'server-'));
  const log = join(cwd, 'log');
  const output = openSync(log, 'a');
  const env = { ...process.env, JAVA_OPTS: '-Xmx256m -XX:TieredStopAtLevel=1' };
  const child = spawn(command, args, { cwd, env, stdio: ['ignore', output, output] });
  children.push(child);
  child.unref();
  const deadline = Date.now() + PATIENCE_MILLIS;
  while (child.exitCode === null && child.signalCode === null && Date.now() < deadline) {
    const found = await probe(readFileSync(log, 'utf8'));
    if (found) return found;
    await sleep(100);
  }
  throw new Error(`${command} did not become ready:\n${readFileSync(log, 'utf8')}`);
}

/**
 * @param {string[]} flags
 * @returns {Promise<{http: string, grpc: string}>} each as host:port
 */
export function startRootset(...flags) {
  return start(
    join(checkout, 'run'),
    ['--server.port=0', '--spring.grpc.server.port=0', '--rootset.warm-up=0', ...flags],
    async (log) => {
      const [http, grpc] = [/REST and console: \S+:(\d+)\s/, /gRPC: \S+:(\d+)\s/].map((line) => line.exec(log)?.[1]);
      if (!http || !grpc || !(await answers(`http://127.0.0.1:${http}/actuator/health/readiness`))) return false;
      return { http: `127.0.0.1:${http}`, grpc: `127.0.0.1:${grpc}` };
    },
  );
}
