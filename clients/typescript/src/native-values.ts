// The rules for which JavaScript values can be stored, and the errors for those that cannot.

import { Decimal, formatNumber } from './decimal.js';
import { pointerStep } from './names.js';
import { Ref, Weak } from './references.js';

export type Key = string | number;

/** A map or an array, by the entries that it has. */
export type Container = Record<Key, unknown>;

/** The place of a value, for error messages. The key of a place that has no parent describes the whole value. */
export interface Place {
  readonly parent?: Place;
  readonly key: Key;
}

const SHOWN_STEPS = 20;

/** Calls `toJSON` as `JSON.stringify` does, except on the types that are stored as they are. Node's Buffer is one. */
export function applyToJson(value: unknown, key: Key): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON !== 'function' || value instanceof Uint8Array || value instanceof Decimal) return value;
  return toJSON.call(value, String(key)) as unknown;
}

/** Tells whether a value is stored as a map. That holds for the instances of a user's classes too. */
export function isMap(value: unknown): value is Container {
  return typeName(value) === 'Object' && !(value instanceof Ref || value instanceof Weak || value instanceof Decimal);
}

export function isContainer(value: unknown): value is Container {
  return typeof value === 'object' && (Array.isArray(value) || isMap(value));
}

/** Gives the JSON of a scalar, and refuses anything else. */
export function scalarJson(value: unknown, place: Place): string {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return JSON.stringify(value);
  if (typeof value === 'bigint' || value instanceof Decimal) return value.toString();
  if (typeof value === 'number' && Number.isFinite(value)) return formatNumber(value);
  if (typeof value === 'number' || value === undefined) throw unstorable(String(value), place);
  if (value instanceof Ref || value instanceof Weak) throw unstorable('a reference', place);
  throw unstorable(`a value of type ${typeName(value)}`, place);
}

export function unstorable(what: string, place: Place, advice?: string): TypeError {
  const steps: string[] = [];
  for (; place.parent; place = place.parent) steps.push(pointerStep(place.key));
  const pointer = (steps.length > SHOWN_STEPS ? '…' : '') + steps.slice(0, SHOWN_STEPS).reverse().join('');
  const where = pointer === '' ? `as ${place.key}` : `at ${pointer} of ${place.key}`;
  return new TypeError(`Cannot store ${what} ${where}${advice === undefined ? '' : `: ${advice}`}`);
}

function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}
