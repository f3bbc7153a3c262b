import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { parse } from 'yaml';
import { dashboard } from '../monitoring/dashboard.js';

const read = (/** @type {string} */ path) => readFileSync(new URL(path, import.meta.url), 'utf8');

test('the dashboard that ships is the one that tsc checked against the schema', () => {
  assert.deepEqual(JSON.parse(read('../rootset/files/dashboard.json')), dashboard, 'run `npm run dashboard`');
});

test('every alert has a rule test and advice, and can be confined to a release', () => {
  /** @type {{groups: {rules: {alert: string, expr: string}[]}[]}} */
  const { groups } = parse(read('../rootset/files/alerts.yaml'));
  for (const { alert, expr } of groups.flatMap(({ rules }) => rules)) {
    assert.ok(read('alerts.yaml').includes(`alertname: ${alert}\n`), `${alert} has no test`);
    assert.ok(read('../../docs/operations.md').includes(`\`${alert}\``), `${alert} is not in docs/operations.md`);
    assert.doesNotMatch(expr, /\b(up|rootset_\w+)\b(?!\{job="rootset"\})/);
  }
});
