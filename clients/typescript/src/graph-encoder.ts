import { toBase64 } from './base64.js';
import { escapeKey } from './keys.js';
import { applyToJson, type Container, isContainer, type Place, scalarJson, unstorable } from './native-values.js';
import { Ref, Weak } from './references.js';

/** The objects that one JSON value nests. It bounds the recursion here, and the nesting that the server must take. */
const NESTED_OBJECTS = 50;

/** A new object of the request. */
interface Definition {
  readonly object: object;
  readonly place: Place;
  /** The object's label or stored id. An object that nothing refers to has none, as the answer echoes every label. */
  label?: string;
  /** The indexes of the pieces that open and close the object's text, once that is written. */
  open?: number;
  close?: number;
}

/**
 * Writes the text of one request in the graph format.
 *
 * It makes one pass, so a getter or a `toJSON` of the user's runs once for each place. Whether an object needs a label
 * is known only after that pass, so the text is a list of pieces, and `finish` adds the labels to the pieces that open
 * objects. An object that lies too deep is written as a reference, and is defined in a flat table.
 */
export class GraphEncoder {
  readonly #pieces: string[] = [];
  readonly #definitions = new Map<object, Definition>();
  readonly #labelled: Definition[] = [];
  readonly #table: Definition[] = [];
  readonly #mentions: { piece: number; object: object; place: Place }[] = [];
  readonly #storedIds: ReadonlyMap<object, string>;

  /** @param storedIds the ids of the native objects that are stored already, and are written as references */
  constructor(storedIds: ReadonlyMap<object, string> = new Map()) {
    this.#storedIds = storedIds;
  }

  text(json: string): void {
    this.#pieces.push(json);
  }

  value(value: unknown, place: Place): void {
    this.#write(value, applyToJson(value, place.key), place, 0);
  }

  /** Writes, as a JSON string, the name of an object that is stored or that any part of the request defines. */
  mention(object: object, place: Place): void {
    if (object instanceof Ref) this.text(JSON.stringify(object.id));
    else this.#mentions.push({ piece: this.#pieces.push('') - 1, object, place });
  }

  /** Adds a stored object to the table under its own id, which makes the server replace its contents. */
  replace(object: object, id: string, place: Place): void {
    const definition = { object, place, label: id };
    this.#labelled.push(definition);
    this.#table.push(definition);
  }

  /** Gives a label to a value that has been written, or undefined if it is not a new object. */
  label(value: unknown): string | undefined {
    const definition = this.#definitions.get(value as object);
    return definition && this.#labelOf(definition);
  }

  get needsTable(): boolean {
    return this.#table.length > 0;
  }

  /** The place of the next text, for `finish`. */
  get position(): number {
    return this.#pieces.length;
  }

  /** Writes the table as an array, and begins a new one. */
  table(): void {
    let separator = '';
    this.text('[');
    // The loop also visits the definitions that it adds.
    for (const definition of this.#table) {
      this.text(separator);
      this.#define(definition, 0);
      separator = ',';
    }
    this.text(']');
    this.#table.length = 0;
  }

  /** Gives the text, or the parts between the given positions with commas between them. */
  finish(parts: readonly (readonly [start: number, end: number])[] = [[0, this.position]]): string {
    for (const { piece, object, place } of this.#mentions) {
      const name = this.#storedIds.get(object) ?? this.label(object);
      if (name === undefined) {
        throw unstorable('a reference', place, 'no value of this write holds its target; for a stored one, use a Ref');
      }
      this.#pieces[piece] = JSON.stringify(name);
    }
    for (const definition of this.#labelled) this.#insertLabel(definition);
    return parts.map(([start, end]) => this.#pieces.slice(start, end).join('')).join(',');
  }

  /** @param json what `toJSON` made of `original`, or else `original` itself */
  #write(original: unknown, json: unknown, place: Place, depth: number): void {
    if (isContainer(json) || json instanceof Uint8Array) {
      this.#writeObject(original as object, json, place, depth);
    } else if (json instanceof Ref) {
      this.#writeReference(json.id);
    } else if (json instanceof Weak) {
      const { target } = json as Weak;
      this.text('{"$weak":');
      if (target === null) this.text('null');
      else this.mention(target, place);
      this.text('}');
    } else {
      this.text(scalarJson(json, place));
    }
  }

  #writeObject(original: object, object: object, place: Place, depth: number): void {
    const name = this.#storedIds.get(object) ?? this.label(original) ?? this.label(object);
    if (name !== undefined) {
      this.#writeReference(name);
      return;
    }
    // A `toJSON` usually makes a new object at each call, so sharing and cycles show only in the originals.
    const definition = { object, place };
    this.#definitions.set(original, definition).set(object, definition);
    if (depth < NESTED_OBJECTS) {
      this.#define(definition, depth);
    } else {
      this.#table.push(definition);
      this.#writeReference(this.#labelOf(definition));
    }
  }

  #writeReference(name: string): void {
    this.text(`{"$ref":${JSON.stringify(name)}}`);
  }

  #define(definition: Definition, depth: number): void {
    const { object, place } = definition;
    const isArray = Array.isArray(object);
    definition.open = this.#pieces.push(isArray ? '[' : '{') - 1;
    if (isArray) this.#writeElements(object, place, depth + 1);
    else if (object instanceof Uint8Array) this.text(`"$blob":"${toBase64(object)}"`);
    else this.#writeEntries(object as Container, place, depth + 1);
    definition.close = this.#pieces.push(isArray ? ']' : '}') - 1;
  }

  #writeElements(array: unknown[], parent: Place, depth: number): void {
    for (let key = 0; key < array.length; key++) {
      if (key > 0) this.text(',');
      const value = array[key];
      this.#write(value, applyToJson(value, key) ?? null, { parent, key }, depth);
    }
  }

  #writeEntries(map: Container, parent: Place, depth: number): void {
    let separator = '';
    for (const key of Object.keys(map)) {
      const value = map[key];
      const json = applyToJson(value, key);
      if (json === undefined) continue;
      this.text(`${separator}${JSON.stringify(escapeKey(key))}:`);
      this.#write(value, json, { parent, key }, depth);
      separator = ',';
    }
  }

  #labelOf(definition: Definition): string {
    definition.label ??= String(this.#labelled.push(definition));
    return definition.label;
  }

  #insertLabel({ object, label, open, close }: Definition): void {
    if (open === undefined || close === undefined) throw new Error('The table of the request was not written');
    const start = `{"$id":${JSON.stringify(label)}`;
    if (Array.isArray(object)) {
      this.#pieces[open] = `${start},"$values":[`;
      this.#pieces[close] = ']}';
    } else {
      this.#pieces[open] = close === open + 1 ? start : `${start},`;
    }
  }
}
