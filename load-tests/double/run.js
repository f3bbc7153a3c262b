// A TEST DOUBLE OF k6, NOT k6. It runs a script's setup, iterations and teardown against a real server, one request at
// a time, to show that their logic is right. It makes no arrival rate and measures no time, so it judges only the
// thresholds that depend on neither.
//
// Usage: node load-tests/double/run.js SCRIPT [ITERATIONS_PER_SCENARIO]

import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { judge, state } from './state.js';

const USERS = 2;

const [path, iterations = '40'] = process.argv.slice(2);
if (path === undefined || !(Number(iterations) > 0)) throw new Error('usage: run.js SCRIPT [ITERATIONS_PER_SCENARIO]');

register('./resolve.js', import.meta.url);
Object.assign(globalThis, { __ENV: process.env });
state.script = pathToFileURL(path);
const script = await import(state.script.href);

/** @type {{scenarios: Record<string, {exec: string}>, thresholds: Record<string, string[]>}} */
const { scenarios, thresholds } = script.options;

// k6 hands setup's result on as JSON.
const data = JSON.stringify(script.setup());
try {
  for (const [name, { exec }] of Object.entries(scenarios)) {
    if (typeof script[exec] !== 'function') throw new Error(`scenario ${name} runs ${exec}, which is not exported`);
    for (let count = 0; count < Number(iterations); count++) {
      Object.assign(state.vu, { idInTest: 1 + (count % USERS), iterationInInstance: Math.floor(count / USERS) });
      script[exec](JSON.parse(data));
    }
  }
} finally {
  script.teardown(JSON.parse(data));
}

console.log(`${path}, run by the test double of k6:`);
for (const [name, { passed, failed }] of state.checks) {
  console.log(`  ${failed ? 'FAILED' : 'ok    '} ${name} (${passed} of ${passed + failed})`);
}
for (const [metric, conditions] of Object.entries(thresholds)) {
  for (const condition of conditions) {
    const verdict = judge(metric, condition);
    console.log(`  ${verdict.padEnd(6)} threshold ${metric} ${condition}`);
    if (verdict === 'FAILED') process.exitCode = 1;
  }
}
