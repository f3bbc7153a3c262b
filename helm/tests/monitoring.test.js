import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { parse } from 'yaml';
import { dashboard } from '../monitoring/dashboard.js';

const read = (/** @type {string} */ path) => readFileSync(new URL(path, import.meta.url), 'utf8');

test('the dashboard that ships is the one that tsc checked against the schema', () => {
  assert.deepEqual(JSON.parse(read('../rootset/files/dashboard.json')), dashboard, 'run `npm run dashboard`');
});

test('every alert has a rule test that fires, one that stays quiet, and advice, and can be confined to a release', () => {
  /** @type {{groups: {rules: {alert: string, expr: string}[]}[]}} */
  const { groups } = parse(read('../rootset/files/alerts.yaml'));
  /** @type {{tests: {alert_rule_test: {alertname: string, exp_alerts: unknown[]}[]}[]}} */
  const { tests } = parse(read('alerts.yaml'));
  const cases = tests.flatMap(({ alert_rule_test }) => alert_rule_test);
  for (const { alert, expr } of groups.flatMap(({ rules }) => rules)) {
    const fires = cases.filter(({ alertname }) => alertname === alert).map(({ exp_alerts }) => exp_alerts.length > 0);
    assert.ok(fires.includes(true), `${alert} fires in no test`);
    assert.ok(fires.includes(false), `${alert} stays quiet in no test`);
    assert.ok(
      read('../../docs/operations.md').includes(`\n| \`${alert}\` |`),
      `${alert} has no row in docs/operations.md`,
    );
    assert.doesNotMatch(expr, /\b(up|(rootset|http_server|grpc_server|process)_\w+)\b(?!\{job="rootset"[,}])/);
  }
});
