// Runs each k6 script through the test double against the real server, and shows that its thresholds can fail.

/** @import {Conditions} from './lifecycle.js' */
/** @import {Network} from './state.js' */
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { checkout, startRootset } from '../../scripts/local-servers.js';
import { EXIT, runScript } from './lifecycle.js';
import { refusingAddress } from './refusing-address.js';

const TOKEN = 'token-of-the-load-tests';
const folder = join(checkout, 'load-tests');
const scripts = readdirSync(folder).filter((name) => name.endsWith('.js'));
const nobody = await refusingAddress();
// These tests are of the scripts, and would only wait for a journal.
const server = await startRootset(
  '--rootset.durability=none',
  `--rootset.tokens[0].secret=${TOKEN}`,
  '--rootset.tokens[0].access=admin',
);

/**
 * @param {string} script
 * @param {Conditions} conditions
 */
function run(script, { env, ...conditions }) {
  const sound = { ROOTSET_URL: `http://${server.http}`, ROOTSET_GRPC: server.grpc, ROOTSET_TOKEN: TOKEN };
  return runScript(join(folder, script), { iterations: 1, ...conditions, env: { ...sound, ...env } });
}

/**
 * @param {string} script
 * @param {Conditions} conditions
 * @param {RegExp} failure
 */
async function assertFailsByThreshold(script, conditions, failure) {
  const { exitCode, report } = await run(script, conditions);
  assert.equal(exitCode, EXIT.thresholdFailed, report);
  assert.match(report, failure);
}

/** @returns {Network} one that makes the first request of the iterations throw, and no other */
function throwingOnce() {
  let thrown = false;
  return ({ url, scenario }, send) => {
    if (thrown || scenario === undefined) return send(url);
    thrown = true;
    throw new Error('a fault in one iteration');
  };
}

/** @type {Network} */
const downAfterSetup = ({ url, scenario }, send) =>
  send(scenario === undefined ? url : url.replace(server.http, nobody));

for (const script of scripts) {
  test(`${script} passes, run by the test double of k6`, async () => {
    const { exitCode, report } = await run(script, { iterations: 6 });
    assert.equal(exitCode, EXIT.passed, report);
    assert.match(report, /ok +.* reads back/);
    assert.match(report, /ok +all garbage is reclaimed/);
  });

  test(`${script} fails in setup if it cannot connect`, async () => {
    const { exitCode, report } = await run(script, { env: { ROOTSET_URL: `http://${nobody}` } });
    assert.equal(exitCode, EXIT.scriptException, report);
    assert.match(report, /script exception: .*ECONNREFUSED/);
  });

  test(`${script} fails if no iteration runs to its end`, () =>
    assertFailsByThreshold(script, { iterations: 0 }, /FAILED threshold completed_iterations/));

  test(`${script} fails if one iteration is dropped at an ordinary rate`, () =>
    assertFailsByThreshold(script, { dropped: { documents: 1, recovery: 1 } }, /FAILED threshold dropped_iterations/));
}

for (const script of scripts.filter((name) => name !== 'grpc.js')) {
  test(`${script} fails if one of its iterations throws`, () =>
    assertFailsByThreshold(script, { iterations: 2, network: throwingOnce() }, /FAILED threshold thrown_iterations/));

  test(`${script} fails if its iterations cannot connect`, () =>
    assertFailsByThreshold(script, { network: downAfterSetup }, /FAILED threshold http_req_failed/));
}

test('grpc.js fails if only its gRPC port is wrong', () =>
  assertFailsByThreshold(
    'grpc.js',
    { env: { ROOTSET_GRPC: nobody } },
    /threw: .*cannot connect.*FAILED threshold thrown_iterations/s,
  ));

test('spike.js fails once 1% of the peak is dropped', async () => {
  const { exitCode, report } = await run('spike.js', { dropped: { spike: 599 } });
  assert.equal(exitCode, EXIT.passed, report);
  await assertFailsByThreshold(
    'spike.js',
    { dropped: { spike: 600 } },
    /FAILED threshold dropped_iterations\{scenario:spike\}/,
  );
});

for (const [fault, swallowed, failure] of /** @type {const} */ ([
  ['loses writes', /^PATCH /, /FAILED what was written reads back/],
  ['keeps garbage', /^DELETE .*\/roots\?prefix=user-$/, /FAILED all garbage is reclaimed/],
])) {
  /** @type {Network} */
  const network = ({ method, url }, send) =>
    swallowed.test(`${method} ${url}`) ? { status: 200, body: '{}', error: '' } : send(url);
  test(`a server that ${fault} fails`, () => assertFailsByThreshold('steady.js', { network }, failure));
}
