import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { freshHeap } from './server.js';

test("the README's examples print what their comments say", async (t) => {
  const { heap } = await freshHeap(t);
  const readme = await readFile(new URL('../README.md', import.meta.url), 'utf8');
  const source = [...readme.matchAll(/^```ts\n(.*?)^```/gms)].map(([, block]) => block).join('\n');
  const expected = [...source.matchAll(/\/\/ => (.*)/g)].map(([, line]) => line);
  assert.notEqual(expected.length, 0);

  // The program lies in the package, where the name `rootset` resolves, and runs in a folder of its own.
  const program = fileURLToPath(new URL('readme.js', import.meta.url));
  await writeFile(program, transformSync(source, { loader: 'ts' }).code);
  const cwd = await mkdtemp(join(tmpdir(), 'rootset-readme-'));
  t.after(() => rm(cwd, { recursive: true }));
  const env = { ...process.env, ROOTSET_HEAP: heap, FORCE_COLOR: '0' };
  const { stdout } = await promisify(execFile)(process.execPath, [program], { cwd, env });
  assert.deepEqual(stdout.trimEnd().split('\n'), expected);
});
