// Runs every test of the console in one process, so that they share a server and a browser.

import { readdirSync } from 'node:fs';

const files = readdirSync(new URL('.', import.meta.url)).filter((file) => file.endsWith('.test.js'));
await Promise.all(files.map((file) => import(`./${file}`)));
