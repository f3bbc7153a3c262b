// Some parts of a request describe something and are not stored as objects, so they must have no labels: the server
// takes a labelled map in a Merge Patch as a replacement, and a reference in a `test` as a test of identity.

import { toBase64 } from './base64.js';
import type { GraphEncoder } from './graph-encoder.js';
import { escapeKey } from './keys.js';
import {
  applyToJson,
  type Container,
  isContainer,
  isMap,
  type Place,
  scalarJson,
  unstorable,
} from './native-values.js';

/** The levels that a tree may nest. It bounds the recursion, and leaves the server room for values at the leaves. */
const NESTED_LEVELS = 800;

interface TreeKind {
  /** Tells whether a value is a part of the tree, and not a leaf. */
  unfolds(value: unknown): value is Container;
  key(key: string): string;
  leaf(encoder: GraphEncoder, value: unknown, place: Place): void;
  /** The end of the message that refuses a cycle. */
  advice: string;
}

export const MERGE_PATCH: TreeKind = {
  unfolds: isMap,
  key: escapeKey,
  leaf: (encoder, value, place) => encoder.value(value, place),
  advice: 'the maps of a Merge Patch are merged key by key; add such a value with a JSON Patch',
};

export const OPERAND: TreeKind = {
  unfolds: isContainer,
  key: escapeKey,
  leaf(encoder, value, place) {
    if (value instanceof Uint8Array) encoder.text(`{"$blob":"${toBase64(value)}"}`);
    else encoder.value(value, place);
  },
  advice: 'compare with a Ref instead',
};

export const NOTE: TreeKind = {
  unfolds: isContainer,
  key: (key) => key,
  leaf: (encoder, value, place) => encoder.text(scalarJson(value, place)),
  advice: 'a note is plain JSON',
};

/** Writes a value as a tree, in which a shared object is repeated. */
export function encodeTree(encoder: GraphEncoder, kind: TreeKind, top: unknown, topPlace: Place): void {
  const enclosing = new Set<unknown>();

  function write(original: unknown, json: unknown, place: Place): void {
    if (!kind.unfolds(json)) {
      kind.leaf(encoder, json, place);
      return;
    }
    if (enclosing.has(original)) throw unstorable('a cycle', place, kind.advice);
    if (enclosing.size === NESTED_LEVELS) throw unstorable(`more than ${NESTED_LEVELS} levels`, place, kind.advice);
    enclosing.add(original);
    const isArray = Array.isArray(json);
    let separator = '';
    encoder.text(isArray ? '[' : '{');
    for (const key of isArray ? json.keys() : Object.keys(json)) {
      const value: unknown = json[key];
      const child = applyToJson(value, key);
      if (child === undefined && !isArray) continue;
      encoder.text(typeof key === 'number' ? separator : `${separator}${JSON.stringify(kind.key(key))}:`);
      write(value, child ?? null, { parent: place, key });
      separator = ',';
    }
    encoder.text(isArray ? ']' : '}');
    enclosing.delete(original);
  }

  write(top, applyToJson(top, ''), topPlace);
}
