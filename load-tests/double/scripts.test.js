// Runs each k6 script through the test double against the real server, and shows that its checks can fail.

import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { checkout, listen, startRootset } from '../../scripts/local-servers.js';

const TOKEN = 'token-of-the-load-tests';
const ITERATIONS = '6';
const folder = join(checkout, 'load-tests');
const server = await startRootset(`--rootset.tokens[0].secret=${TOKEN}`, '--rootset.tokens[0].access=admin');

/**
 * @param {string} script
 * @param {string} http
 * @returns {Promise<{passed: boolean, report: string}>}
 */
function run(script, http) {
  const env = { ROOTSET_URL: `http://${http}`, ROOTSET_GRPC: server.grpc, ROOTSET_TOKEN: TOKEN };
  return new Promise((resolve) => {
    execFile(process.execPath, ['double/run.js', script, ITERATIONS], { cwd: folder, env }, (error, out, err) =>
      resolve({ passed: error === null, report: out + err }),
    );
  });
}

/**
 * A server with a fault: it acknowledges the requests that match without passing them on to the real one.
 * @param {RegExp} swallowed matches "METHOD path"
 */
async function swallowing(swallowed) {
  const proxy = createServer(async (request, response) => {
    const { method, url } = request;
    const body = (await text(request)) || null;
    const answer = swallowed.test(`${method} ${url}`)
      ? new Response('{}')
      : await fetch(`http://${server.http}${url}`, { method, body, headers: { authorization: `Bearer ${TOKEN}` } });
    response.writeHead(answer.status).end(await answer.text());
  });
  return `127.0.0.1:${await listen(proxy.unref())}`;
}

for (const script of readdirSync(folder).filter((name) => name.endsWith('.js'))) {
  test(`${script} passes, run by the test double of k6`, async () => {
    const { passed, report } = await run(script, server.http);
    assert.ok(passed, report);
    assert.match(report, /ok +.* reads back/);
    assert.match(report, /ok +all garbage is reclaimed/);
  });
}

for (const [fault, swallowed, failure] of /** @type {const} */ ([
  ['loses writes', /^PATCH /, /FAILED what was written reads back/],
  ['keeps garbage', /^DELETE .*\/roots\?prefix=user-$/, /FAILED all garbage is reclaimed/],
])) {
  test(`a server that ${fault} fails`, async () => {
    const { passed, report } = await run('steady.js', await swallowing(swallowed));
    assert.match(report, failure);
    assert.ok(!passed);
  });
}
