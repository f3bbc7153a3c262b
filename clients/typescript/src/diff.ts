import { Decimal } from './decimal.js';
import { pointerStep } from './names.js';
import { applyToJson, type Container, type Key } from './native-values.js';
import { Ref, Weak } from './references.js';
import type { Transaction } from './transaction.js';

/**
 * The patch operations of one request. A server takes 10,000, and as many in a batch, of which an update needs three.
 */
const OPERATIONS_PER_REQUEST = 9990;

/** A patch of at most this many operations is sent as it is, however small its object. */
const SHORT_PATCH = 8;

/** A change of one entry of a map or an array. */
interface Edit {
  op: 'add' | 'replace' | 'remove';
  key: Key;
  value?: unknown;
}

/** The entries that some stored objects had when they were read, for finding out later what has changed. */
export class Baseline {
  readonly #copies: { id: string; object: object; copy: object }[] = [];

  constructor(storedIds: ReadonlyMap<object, string>) {
    for (const [object, id] of storedIds) {
      const copy = Array.isArray(object) || object instanceof Uint8Array ? object.slice() : { ...object };
      this.#copies.push({ id, object, copy });
    }
  }

  /**
   * Adds the changes to a transaction, and tells whether there are any. It also compares the objects that are no longer
   * linked to the value, since other roots may share them.
   */
  writeChanges(transaction: Transaction): boolean {
    let changed = false;
    let allowance = OPERATIONS_PER_REQUEST;
    for (const { id, object, copy } of this.#copies) {
      const edits = diff(copy, object, id);
      if (edits.length === 0) continue;
      changed = true;
      const place = { key: `the object ${id}` };
      // An operation takes several times the room of an entry, so a patch of most entries is longer than its object.
      const worthPatching = edits.length <= SHORT_PATCH || edits.length <= sizeOf(object) / 2;
      if (worthPatching && edits.length <= allowance) {
        allowance -= edits.length;
        const patch = edits.map(({ op, key, value }) => ({ op, path: pointerStep(key), value }));
        transaction.patch({ id }, patch, place, (i) => ({ parent: place, key: (edits[i] as Edit).key }));
      } else {
        transaction.encoder.replace(object, id, place);
      }
    }
    return changed;
  }
}

function diff(before: object, after: object, id: string): Edit[] {
  if (Array.isArray(before)) return diffArrays(before, after as unknown[]);
  if (!(before instanceof Uint8Array)) return diffMaps(before as Container, after as Container);
  if (before.every((byte, i) => byte === (after as Uint8Array)[i])) return [];
  throw new TypeError(`The bytes of ${id} were changed in place, but a blob is immutable: assign a new Uint8Array`);
}

function diffMaps(before: Container, after: Container): Edit[] {
  const edits: Edit[] = [];
  for (const key of Object.keys(before)) if (!Object.hasOwn(after, key)) edits.push({ op: 'remove', key });
  for (const key of Object.keys(after)) {
    const value = after[key];
    const existed = Object.hasOwn(before, key);
    if (existed && isSame(before[key], value)) continue;
    if (applyToJson(value, key) !== undefined) edits.push({ op: 'add', key, value });
    else if (existed) edits.push({ op: 'remove', key });
  }
  return edits;
}

function diffArrays(before: unknown[], after: unknown[]): Edit[] {
  const differ = (i: number, j: number) => !isSame(before[i], after[j] ?? null);
  const set = (op: Edit['op'], key: number): Edit => {
    const value = after[key];
    return { op, key, value: applyToJson(value, key) === undefined ? null : value };
  };
  let start = 0;
  let beforeEnd = before.length;
  let afterEnd = after.length;
  while (start < beforeEnd && start < afterEnd && !differ(start, start)) start++;
  while (start < beforeEnd && start < afterEnd && !differ(beforeEnd - 1, afterEnd - 1)) {
    beforeEnd--;
    afterEnd--;
  }
  const edits: Edit[] = [];
  const overlapEnd = Math.min(beforeEnd, afterEnd);
  for (let i = start; i < overlapEnd; i++) if (differ(i, i)) edits.push(set('replace', i));
  for (let i = overlapEnd; i < afterEnd; i++) edits.push(set('add', i));
  for (let i = beforeEnd - 1; i >= overlapEnd; i--) edits.push({ op: 'remove', key: i });
  return edits;
}

/** Compares objects by identity, and scalars and references by value. */
function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (a instanceof Decimal && b instanceof Decimal) return a.equals(b);
  if (a instanceof Ref && b instanceof Ref) return a.id === b.id;
  return a instanceof Weak && b instanceof Weak && isSame(a.target, b.target);
}

function sizeOf(object: object): number {
  return (Array.isArray(object) ? object : Object.keys(object)).length;
}
