import { fromBase64 } from './base64.js';
import { Decimal } from './decimal.js';
import { unescapeKey } from './keys.js';
import type { Container, Key } from './native-values.js';
import { Ref, Weak } from './references.js';

/** A JSON object in the graph format. */
export interface Form extends Container {
  $id?: string;
  $ref?: string;
  $weak?: string | null;
  $blob?: string;
  $values?: unknown[];
}

/** An object that answers have referred to and not defined, with the slots that hold a `Ref` in its stead. */
interface Stub {
  readonly ref: Ref;
  readonly slots: { container: Container; key: Key }[];
}

/** Turns answers in the graph format into native objects, one for each id. Nothing here is recursive. */
export class ObjectTable {
  readonly #objects = new Map<string, object>();
  readonly #stubs = new Map<string, Stub>();
  /** The objects that stay a `Ref`: large blobs, and stubs that were collected before they could be fetched. */
  readonly #unfetched = new Map<string, Ref>();
  /** One `Weak` for each target, so that all slots follow the target as it enters or leaves the table. */
  readonly #weaks = new Map<string, Weak>();
  /** What the table before this one had for each id. */
  #recycled = new Map<string, object>();
  #unfilled: { object: Container; form: Form }[] = [];

  /** Makes an empty table that uses this one's native objects again for their ids, with new contents. */
  successor(): ObjectTable {
    const table = new ObjectTable();
    table.#recycled = new Map([...this.#objects, ...this.#unfetched]);
    return table;
  }

  /** Decodes values. An object that the table has already keeps its contents. A stub's slot is filled in later. */
  decode(values: unknown[]): unknown[] {
    const decoded: unknown[] = [];
    this.#unfilled.push({ object: decoded as unknown as Container, form: { $values: values } });
    this.#fillAll(indexDefinitions(values));
    return decoded;
  }

  /** Decodes objects, and replaces in place the contents of those that the table has already. */
  overwrite(forms: Form[]): void {
    for (const form of forms) {
      const known = this.#objects.get(form.$id as string);
      if (known === undefined) this.#create(form);
      else if (form.$blob === undefined) this.#unfilled.push({ object: known as Container, form });
    }
    this.#fillAll(new Map());
  }

  stubIds(): string[] {
    return [...this.#stubs.keys()];
  }

  isStub(id: string): boolean {
    return this.#stubs.has(id);
  }

  /** Tells whether an object that was read at depth 0 refers only to objects that the table knows of. */
  knowsChildren(form: Form): boolean {
    return (form.$values ?? Object.values(form)).every((child) => {
      const id = (child as Form | null)?.$ref;
      return id === undefined || this.#objects.has(id) || this.#unfetched.has(id) || this.#stubs.has(id);
    });
  }

  leaveAsRef(id: string): void {
    this.#unfetched.set(id, this.#stubs.get(id)?.ref ?? new Ref(id));
    this.#stubs.delete(id);
  }

  /** Gives the id of each native object. */
  ids(): Map<object, string> {
    const ids = new Map<object, string>();
    for (const [id, object] of this.#objects) ids.set(object, id);
    return ids;
  }

  /** Forgets whatever `top` does not reach, and gives the number of slots that it looked at. */
  prune(top: unknown): number {
    const unreached = this.ids();
    const leaves = new Set<unknown>();
    const unvisited = [top];
    let slots = 0;
    for (; unvisited.length > 0; slots++) {
      const value = unvisited.pop();
      if (value instanceof Ref || value instanceof Weak) leaves.add(value);
      else if (unreached.delete(value as object) && !(value instanceof Uint8Array)) {
        for (const child of Object.values(value as object)) unvisited.push(child);
      }
    }
    for (const id of unreached.values()) {
      this.#objects.delete(id);
      this.#retarget(id, new Ref(id));
    }
    for (const [id, ref] of this.#unfetched) if (!leaves.has(ref)) this.#unfetched.delete(id);
    for (const [id, weak] of this.#weaks) if (!leaves.has(weak)) this.#weaks.delete(id);
    this.#recycled = new Map();
    return slots;
  }

  #fillAll(definitions: Map<string, Form>): void {
    for (let next = this.#unfilled.pop(); next; next = this.#unfilled.pop()) {
      const { object, form } = next;
      if (form.$values) {
        for (const [i, value] of form.$values.entries()) object[i] = this.#decodeSlot(value, object, i, definitions);
        object.length = form.$values.length;
        continue;
      }
      for (const key of Object.keys(object)) Reflect.deleteProperty(object, key);
      for (const escaped of Object.keys(form)) {
        if (escaped === '$id') continue;
        const key = unescapeKey(escaped);
        setEntry(object, key, this.#decodeSlot(form[escaped], object, key, definitions));
      }
    }
  }

  #decodeSlot(value: unknown, container: Container, key: Key, definitions: Map<string, Form>): unknown {
    if (!isNode(value)) return value;
    const form: Form = Array.isArray(value) ? { $values: value } : value;
    if (form.$weak === null) return new Weak(null);
    if (form.$weak !== undefined) return this.#weak(form.$weak, definitions);
    const id = form.$ref ?? form.$id;
    if (id === undefined) return this.#create(form);
    const recycled = this.#recycled.get(id);
    if (recycled instanceof Ref) this.#unfetched.set(id, recycled);
    const known = this.#lookUp(id, definitions) ?? this.#unfetched.get(id);
    if (known) return known;
    const stub = this.#stubs.get(id) ?? { ref: new Ref(id), slots: [] };
    this.#stubs.set(id, stub);
    stub.slots.push({ container, key });
    return stub.ref;
  }

  #lookUp(id: string, definitions: Map<string, Form>): object | undefined {
    const known = this.#objects.get(id);
    if (known) return known;
    const form = definitions.get(id);
    return form && this.#create(form);
  }

  #weak(id: string, definitions: Map<string, Form>): Weak {
    const weak = this.#weaks.get(id) ?? new Weak(this.#lookUp(id, definitions) ?? new Ref(id));
    this.#weaks.set(id, weak);
    return weak;
  }

  /** Makes the native object of a definition. A map or an array is filled later, so that cycles can refer to it. */
  #create(form: Form): object {
    const id = form.$id;
    let object = id === undefined ? undefined : this.#recycled.get(id);
    if (form.$blob !== undefined) {
      object ??= fromBase64(form.$blob);
    } else {
      object ??= form.$values ? [] : {};
      this.#unfilled.push({ object: object as Container, form });
    }
    if (id === undefined) return object;
    this.#objects.set(id, object);
    this.#retarget(id, object);
    for (const { container, key } of this.#stubs.get(id)?.slots ?? []) container[key] = object;
    this.#stubs.delete(id);
    return object;
  }

  #retarget(id: string, target: object): void {
    const weak: { target: unknown } | undefined = this.#weaks.get(id);
    if (weak) weak.target = target;
  }
}

/** Finds the definitions in an answer beforehand, since a reference may come before its definition. */
function indexDefinitions(values: unknown[]): Map<string, Form> {
  const definitions = new Map<string, Form>();
  const unvisited: (Form | unknown[])[] = [values];
  for (let node = unvisited.pop(); node; node = unvisited.pop()) {
    if (!Array.isArray(node) && node.$id !== undefined) definitions.set(node.$id, node);
    for (const child of Array.isArray(node) ? node : Object.values(node)) if (isNode(child)) unvisited.push(child);
  }
  return definitions;
}

function isNode(value: unknown): value is Form | unknown[] {
  return typeof value === 'object' && value !== null && !(value instanceof Decimal);
}

function setEntry(map: Container, key: string, value: unknown): void {
  // An assignment to `__proto__` would set the prototype, unless the map has such a key already.
  if (key !== '__proto__') map[key] = value;
  else Object.defineProperty(map, key, { value, writable: true, enumerable: true, configurable: true });
}
