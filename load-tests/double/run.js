// Runs a script through the test double of k6, with this process's environment, and exits as k6 would.

import { runScript } from './lifecycle.js';

const [path, iterations = '40'] = process.argv.slice(2);
if (path === undefined || !(Number(iterations) > 0)) throw new Error('usage: run.js SCRIPT [ITERATIONS_PER_SCENARIO]');

const { exitCode, report } = await runScript(path, { env: process.env, iterations: Number(iterations) });
console.log(report);
process.exitCode = exitCode;
