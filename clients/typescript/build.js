// Builds dist/: a module with declarations for each source file, and the whole client as one file for browsers.

import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import process from 'node:process';
import { buildSync } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, ['node_modules/typescript-7/bin/tsc', '-p', 'tsconfig.build.json'], {
  stdio: 'inherit',
});

// The parser's licence asks for its notice in every copy.
const notice = readFileSync('node_modules/eventsource-parser/LICENSE', 'utf8');
buildSync({
  entryPoints: ['dist/index.js'],
  outfile: 'dist/rootset.min.js',
  bundle: true,
  minify: true,
  keepNames: true,
  format: 'esm',
  target: 'es2022',
  footer: { js: `/*! Rootset's client is under Apache-2.0. It includes eventsource-parser:\n\n${notice}*/` },
});
