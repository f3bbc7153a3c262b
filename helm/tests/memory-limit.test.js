// The image's reading of its memory limit, against folders laid out as the kernel lays out /proc and the cgroups.

import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { checkout, scratch } from '../../scripts/local-servers.js';

const MACHINE_MIB = 16384;
const V1_UNLIMITED = '9223372036854771712';
const mib = (/** @type {number} */ count) => `${count * 2 ** 20}`;

const v2 = (root = '/') => `30 20 0:26 ${root} HERE/v2 ro,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate`;
const v1 = (root = '/', controllers = 'memory') =>
  `31 20 0:27 ${root} HERE/${controllers} ro - cgroup cgroup rw,${controllers}`;

/** @type {Record<string, {cgroup?: string[], mounts?: string[], files?: Record<string, string>, expected: number}>} */
const CASES = {
  'v2, in a cgroup namespace': {
    cgroup: ['0::/'],
    mounts: [v2()],
    files: { 'v2/memory.max': mib(512) },
    expected: 512,
  },
  "v2, in the host's namespace": {
    cgroup: ['0::/pods/a:b'],
    mounts: [v2()],
    files: {
      'v2/pods/memory.max': mib(4096),
      'v2/pods/a:b/memory.max': mib(1024),
      'v2/pods/other/memory.max': mib(64),
    },
    expected: 1024,
  },
  'v2, limited by an ancestor': {
    cgroup: ['0::/pods/a/server'],
    mounts: [v2()],
    files: { 'v2/pods/memory.max': mib(768), 'v2/pods/a/memory.max': mib(2048), 'v2/pods/a/server/memory.max': 'max' },
    expected: 768,
  },
  'v2, unlimited': { cgroup: ['0::/a'], mounts: [v2()], files: { 'v2/a/memory.max': 'max' }, expected: MACHINE_MIB },
  'v2, outside its namespace': {
    cgroup: ['0::/../b'],
    mounts: [v2()],
    files: { 'v2/memory.max': mib(64) },
    expected: MACHINE_MIB,
  },
  'v1, with its own cgroup mounted': {
    cgroup: ['4:memory:/my\\x2dpods/a 1'],
    mounts: [v1('/my\\134x2dpods/a\\0401')],
    files: { 'memory/memory.limit_in_bytes': mib(512) },
    expected: 512,
  },
  'v1, with the whole hierarchy mounted beside v2': {
    cgroup: ['5:pids:/other', '4:cpu,memory:/pods/a', '0::/other'],
    mounts: [v2(), v1('/', 'pids'), v1('/', 'cpu,memory')],
    files: {
      'cpu,memory/memory.limit_in_bytes': V1_UNLIMITED,
      'cpu,memory/pods/memory.limit_in_bytes': mib(1024),
      'cpu,memory/pods/a/memory.limit_in_bytes': V1_UNLIMITED,
      'cpu,memory/other/memory.limit_in_bytes': mib(64),
    },
    expected: 1024,
  },
  'v1, limited by an ancestor above the mount': {
    cgroup: ['4:memory:/pods/a'],
    mounts: [v1('/pods/a')],
    files: {
      'memory/memory.limit_in_bytes': V1_UNLIMITED,
      'memory/memory.stat': `rss 4096\nhierarchical_memory_limit ${mib(640)}`,
    },
    expected: 640,
  },
  "v1, with another's cgroup mounted": {
    cgroup: ['4:memory:/pods/ab'],
    mounts: [v1('/pods/a')],
    files: { 'memory/memory.limit_in_bytes': mib(64) },
    expected: MACHINE_MIB,
  },
  'no cgroups': { expected: MACHINE_MIB },
};

for (const [name, { cgroup, mounts, files, expected }] of Object.entries(CASES)) {
  test(`the image's memory limit: ${name}`, () => {
    const here = mkdtempSync(join(scratch, 'cgroups-'));
    for (const [path, text] of Object.entries({
      'proc/meminfo': `MemTotal:       ${MACHINE_MIB * 1024} kB`,
      'proc/self/cgroup': cgroup?.join('\n'),
      'proc/self/mountinfo': mounts?.join('\n').replaceAll('HERE', here),
      ...files,
    })) {
      if (text === undefined) continue;
      mkdirSync(dirname(join(here, path)), { recursive: true });
      writeFileSync(join(here, path), `${text}\n`);
    }
    const script = 'set -euo pipefail; . scripts/image/memory-limit.sh; memory_limit_mib "$0"';
    assert.equal(
      execFileSync('bash', ['-c', script, join(here, 'proc')], { cwd: checkout, encoding: 'utf8' }),
      `${expected}\n`,
    );
  });
}
