// Turns the values of clients/scenarios into native ones. The README there describes the forms.

import assert from 'node:assert/strict';
import { Decimal, Ref, Weak } from 'rootset';
import { ANY_REF, assign, chain, isPlain } from './graphs.js';

export interface Repeat {
  repeat: string;
  times: number;
}

export type Names = Map<string, unknown>;

export function toNative(json: unknown, names: Names, name?: string): unknown {
  if (!isPlain(json)) return json;
  const form = Object.keys(json).find((key) => key.startsWith('@'));
  if (form !== undefined) {
    const value = formToNative(form, json, names);
    if (name !== undefined) names.set(name, value);
    return value;
  }
  const container = Array.isArray(json) ? [] : {};
  if (name !== undefined) names.set(name, container);
  for (const [key, value] of Object.entries(json)) assign(container, key, toNative(value, names));
  return container;
}

function formToNative(form: string, json: Record<string, unknown>, names: Names): unknown {
  const text = json[form] as string;
  const count = json[form] as number;
  switch (form) {
    case '@name':
      return toNative(json['@is'], names, text);
    case '@same':
      return names.get(text) ?? assert.fail(`nothing is named ${text}`);
    case '@number':
      return new Decimal(text);
    case '@text':
      return String.fromCharCode(...(json[form] as number[]));
    case '@bytes':
      return Buffer.from(text, 'base64');
    case '@weak':
      return new Weak(toNative(json[form], names) as object | null);
    case '@root': {
      const path = json['@path'] as string | Repeat;
      return Ref.root(text, typeof path === 'string' ? path : path.repeat.repeat(path.times));
    }
    case '@stored':
      return ANY_REF;
    case '@absent':
      return undefined;
    case '@chain':
      return chain(count);
    case '@ring': {
      const ring = Array.from({ length: count }, (_, n) => ({ n }));
      ring.forEach((node, n) => Object.assign(node, { previous: ring.at(n - 1), next: ring[(n + 1) % count] }));
      return ring[0];
    }
    case '@nest':
      return Array.from({ length: count - 1 }).reduce((inner) => [inner], []);
    case '@wrap':
      return Array.from({ length: count }).reduce((inner) => [inner], toNative(json['@is'], names));
    case '@rows':
      return Array.from({ length: count }, (_, n) => ({ n }));
    default:
      return assert.fail(`unknown form ${form}`);
  }
}
