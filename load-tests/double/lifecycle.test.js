// Holds the test double to what k6's documentation says of exceptions, failed connections and thresholds.

import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { checkout, scratch } from '../../scripts/local-servers.js';
import { EXIT, runScript } from './lifecycle.js';
import { refusingAddress } from './refusing-address.js';

const nobody = await refusingAddress();

/**
 * Writes a script whose teardown leaves a check in the report.
 * @param {{init?: string, setup?: string, iterate?: string, teardown?: string, thresholds?: Record<string, string[]>}} parts
 */
function script({ init = '', setup = '', iterate = '', teardown = '', thresholds = {} }) {
  const path = join(scratch, 'script.mjs');
  writeFileSync(
    path,
    `import { check, fail } from 'k6';
     ${init};
     export const options = ${JSON.stringify({ scenarios: { only: { exec: 'iterate' } }, thresholds })};
     export function setup() { ${setup} }
     export function iterate() { ${iterate} }
     export function teardown() { check(0, { 'teardown runs': () => true }); ${teardown} }`,
  );
  return path;
}

const run = (/** @type {Parameters<typeof script>[0]} */ parts) => runScript(script(parts), { iterations: 3 });

test('an exception ends its iteration alone, and the run passes', async () => {
  const { exitCode, report } = await run({ iterate: `fail('broken')`, thresholds: { checks: ['rate==1'] } });
  assert.equal(exitCode, EXIT.passed, report);
  assert.equal(report.match(/threw: Error: broken/g)?.length, 3);
  assert.match(report, /teardown runs/);
});

for (const stage of ['init', 'setup', 'teardown']) {
  test(`an exception in ${stage} fails the run there`, async () => {
    const { exitCode, report } = await run({ [stage]: `fail('broken')` });
    assert.equal(exitCode, EXIT.scriptException, report);
    assert.match(report, /script exception: Error: broken/);
    assert.equal(report.includes('teardown runs'), stage === 'teardown');
  });
}

test('a failed check fails the run only through a threshold', async () => {
  const iterate = 'check(0, { holds: () => false })';
  assert.equal((await run({ iterate })).exitCode, EXIT.passed);
  assert.equal((await run({ iterate, thresholds: { checks: ['rate==1'] } })).exitCode, EXIT.thresholdFailed);
});

test('without samples, a threshold on a rate passes and a count is 0', async () => {
  const init = `import { Counter, Rate } from 'k6/metrics'; new Counter('calls'); new Rate('answered')`;
  const { report } = await run({ init, thresholds: { answered: ['rate==1'], calls: ['count==0', 'count>0'] } });
  assert.match(
    report,
    /ok +threshold answered rate==1\n +ok +threshold calls count==0\n +FAILED threshold calls count>0/,
  );
});

test('an HTTP request that cannot connect has status 0 and counts as failed', async () => {
  const { report } = await run({
    init: `import http from 'k6/http'`,
    iterate: `const answer = http.request('GET', 'http://${nobody}', null, { headers: {}, responseCallback: http.expectedStatuses(200) });
      check(answer, { 'status 0': ({ status }) => status === 0 })`,
    thresholds: { http_req_failed: ['rate==1'] },
  });
  assert.match(report, /ok +status 0 \(3 of 3\).*ok +threshold http_req_failed/s);
});

test('a gRPC client that cannot connect throws, and the run passes', async () => {
  const { exitCode, report } = await run({
    init: `import grpc from 'k6/net/grpc'`,
    iterate: `new grpc.Client().connect('${nobody}', { plaintext: true })`,
  });
  assert.equal(exitCode, EXIT.passed, report);
  assert.equal(report.match(/threw: Error: cannot connect/g)?.length, 3);
});

test("the command exits with the run's code", () => {
  const path = script({ iterate: 'check(0, { holds: () => false })', thresholds: { checks: ['rate==1'] } });
  const { status, stdout } = spawnSync(process.execPath, [join(checkout, 'load-tests/double/run.js'), path, '2'], {
    encoding: 'utf8',
  });
  assert.equal(status, EXIT.thresholdFailed);
  assert.match(stdout, /FAILED holds \(0 of 2\)/);
});
