import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ExactNumber, Lease, Patch, PutOptions, Ref, Rootset, Watch } from 'rootset';
import { assertSameGraph, assign, difference } from './graphs.js';
import { type Names, type Repeat, toNative } from './scenario-values.js';
import { collect, freshHeap, patternedBytes, until } from './server.js';

type Place = (string | number | Repeat)[];
type Edit = { set?: Place; insert?: Place; remove?: Place; each?: Place; toPlace?: Place; key?: string } & Step;

interface Step extends Record<string, unknown>, Omit<PutOptions, 'lease'> {
  path?: string;
  jsonpath?: string;
  steps?: Step[];
  meanwhile?: Step[];
  edits?: Edit[];
  leaves?: string[];
}

interface Context {
  db: Rootset;
  lease?: Lease;
  watch?: Watch<unknown>;
}

/** The keys that each step may have beside its name, `error` and `expect`. */
const STEP_KEYS: Record<string, string[]> = {
  put: ['value', 'ttlSeconds', 'evictable', 'ifAbsent', 'leased'],
  get: ['path'],
  patch: ['with'],
  incr: ['path', 'by'],
  query: ['jsonpath'],
  queryRoots: ['jsonpath'],
  update: ['edits', 'initial', 'meanwhile', 'calls', 'leaves'],
  blob: ['size'],
  lease: ['steps'],
  watch: ['jsonpath', 'steps'],
  finalizer: ['note'],
};

const folder = new URL('../../scenarios/', import.meta.url);
const files = readdirSync(folder).filter((name) => name.endsWith('.json'));
assert.notEqual(files.length, 0);

describe('scenarios', { concurrency: 3 }, () => {
  for (const file of files) {
    const scenarios = JSON.parse(readFileSync(new URL(file, folder), 'utf8')) as { name: string; steps: Step[] }[];
    for (const { name, steps } of scenarios) test(name, async (t) => runSteps(steps, await freshHeap(t)));
  }
});

async function runSteps(steps: Step[] | undefined, context: Context): Promise<void> {
  for (const step of steps ?? []) {
    const result = run(step, context);
    if ('error' in step) await assert.rejects(result, { name: 'RootsetError', code: step.error });
    else if ('expect' in step) assertSameGraph(await result, toNative(step.expect, new Map()));
    else await result;
  }
}

function kindOf(step: Step): string {
  const [kind = '', ...keys] = Object.keys(step);
  for (const key of keys)
    assert.ok(['error', 'expect', ...(STEP_KEYS[kind] ?? [])].includes(key), `unknown key ${key}`);
  return kind;
}

function putOptions({ ttlSeconds, evictable, ifAbsent, leased }: Step, { lease }: Context): PutOptions {
  return { ttlSeconds, evictable, ifAbsent, lease: leased ? lease : undefined };
}

async function run(step: Step, context: Context): Promise<unknown> {
  const { db } = context;
  const kind = kindOf(step);
  const root = step[kind] as string;
  const { path, jsonpath } = step;
  const names: Names = new Map();
  switch (kind) {
    case 'put':
      return db.put(root, toNative(step.value, names), putOptions(step, context));
    case 'get':
      return db.get(root, { path });
    case 'delete':
      return db.delete(root);
    case 'deletePrefix':
      return db.deletePrefix(root);
    case 'roots':
      return (await collect(db.roots(root))).map(({ name }) => name);
    case 'patch':
      return db.patch(root, toNative(step.with, names) as Patch);
    case 'incr':
      return db.incr(root, path as string, toNative(step.by, names) as ExactNumber);
    case 'query':
      return db.query(root, jsonpath as string);
    case 'queryRoots':
      return db.queryRoots(root, jsonpath as string);
    case 'batch':
      return runBatch(step.batch as Step[], context);
    case 'update':
      return runUpdate(root, step, context);
    case 'blob':
      return runBlob(root, step.size as number, db);
    case 'lease':
      return db.lease(step.lease as number, (lease) => runSteps(step.steps, { ...context, lease }));
    case 'watch': {
      const watch = jsonpath === undefined ? db.watch(root) : db.watchQuery(root, jsonpath);
      return runSteps(step.steps, { ...context, watch }).finally(() => watch.close());
    }
    case 'sees': {
      const expected = toNative(step.sees, names);
      return until(context.watch as Watch<unknown>, (value) => difference(value, expected) === undefined);
    }
    case 'clean':
      return runCleaner(step.clean === 'failing', db);
    case 'gc':
      return db.gc();
    case 'sleep':
      return sleep(1000 * (step.sleep as number));
    default:
      return assert.fail(`unknown step ${kind}`);
  }
}

async function runBatch(steps: Step[], context: Context): Promise<unknown[]> {
  const batch = context.db.batch();
  const names: Names = new Map();
  for (const step of steps) {
    const kind = kindOf(step);
    const root = step[kind] as string;
    if (kind === 'put') batch.put(root, toNative(step.value, names), putOptions(step, context));
    else if (kind === 'patch') batch.patch(root, toNative(step.with, names) as Patch);
    else if (kind === 'delete') batch.delete(root);
    else if (kind === 'get') batch.get(root, { path: step.path });
    else if (kind === 'finalizer') batch.finalizer(toNative(step[kind], names) as object, toNative(step.note, names));
    else assert.fail(`unknown operation ${kind}`);
  }
  return (await batch.commit()).results;
}

async function runUpdate(root: string, step: Step, context: Context): Promise<void> {
  const { db } = context;
  const etags = () => Promise.all((step.leaves ?? []).map(async (name) => (await db.read(name)).etag));
  const before = await etags();
  let calls = 0;
  async function edit(value: unknown) {
    const names: Names = new Map();
    for (const each of step.edits ?? []) applyEdit(value, each, names);
    if (++calls === 1) await runSteps(step.meanwhile, context);
  }
  try {
    await db.update(root, edit, { initial: toNative(step.initial, new Map()) });
  } finally {
    assert.equal(calls, step.calls ?? 1);
  }
  assert.deepEqual(await etags(), before);
}

function applyEdit(top: unknown, edit: Edit, names: Names): void {
  const keysOf = (place: Place) =>
    place.flatMap((key) => (typeof key === 'object' ? Array<string>(key.times).fill(key.repeat) : [key]));
  const at = (keys: (string | number)[]) => keys.reduce((node, key) => Reflect.get(node, key) as object, top as object);
  const keys = keysOf(edit.set ?? edit.insert ?? edit.remove ?? edit.each ?? assert.fail('unknown edit'));
  if (edit.each) {
    for (const map of at(keys) as object[]) assign(map, edit.key as string, toNative(edit.to, names));
    return;
  }
  const key = keys.pop() as string | number;
  const parent = at(keys);
  if (edit.set) assign(parent, key, edit.toPlace ? at(keysOf(edit.toPlace)) : toNative(edit.to, names));
  else if (edit.insert) (parent as unknown[]).splice(key as number, 0, toNative(edit.value, names));
  else if (Array.isArray(parent)) parent.splice(key as number, 1);
  else Reflect.deleteProperty(parent, key);
}

async function runBlob(root: string, size: number, db: Rootset): Promise<void> {
  const bytes = patternedBytes(size);
  await db.put(root, { file: await db.putBlob(new Blob([bytes]).stream()) });
  const { file } = await db.get<{ file: Ref | Uint8Array }>(root);
  assert.ok(bytes.equals(await buffer(await db.openBlob(file))));
}

async function runCleaner(failing: boolean, db: Rootset): Promise<unknown> {
  if (failing) {
    const failure = new Error('the handler fails');
    const cleaning = db.clean(() => Promise.reject(failure), { untilEmpty: true });
    return assert.rejects(cleaning, (error) => error === failure);
  }
  const notes: unknown[] = [];
  await db.clean(({ note }) => notes.push(note), { untilEmpty: true });
  return notes.sort();
}
