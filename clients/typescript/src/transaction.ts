import type { ExactNumber } from './decimal.js';
import { RootsetError } from './errors.js';
import { GraphEncoder } from './graph-encoder.js';
import { isMap, type Place, scalarJson } from './native-values.js';
import type { Form } from './object-table.js';
import { randomHex } from './random.js';
import type { Abortable, Transport } from './transport.js';
import { encodeTree, MERGE_PATCH, NOTE, OPERAND } from './tree-encoder.js';

export interface BatchAnswer {
  revision: number;
  ids?: Record<string, string>;
  values?: ExactNumber[];
  leases?: Record<string, string>;
  results?: { value?: Form }[];
}

/** The scalar fields of an operation. Those that are undefined are left out. */
type Fields = Record<string, unknown>;

/** One request to the batch route, which carries every put, patch and update. Operations are encoded as they come. */
export class Transaction {
  readonly encoder: GraphEncoder;
  /** Where the text of each operation is, in the order in which they are sent. */
  readonly #parts: [start: number, end: number][] = [];
  /** For each of those, the index of the user's operation that it belongs to. */
  readonly #origins: number[] = [];
  #operations = 0;
  #start = 0;
  #writes = false;

  constructor(storedIds?: ReadonlyMap<object, string>) {
    this.encoder = new GraphEncoder(storedIds);
  }

  add(op: 'get' | 'check' | 'delete', fields: Fields): void {
    this.#begin(op, fields);
    this.#end();
  }

  put(fields: Fields, value: unknown, place: Place): void {
    this.#begin('put', fields);
    this.encoder.text(',"value":');
    this.encoder.value(value, place);
    this.#end();
  }

  /** @param placeOf gives the place of the value of a JSON Patch's operation */
  patch(fields: Fields, patch: unknown, place: Place, placeOf = valuePlace(place)): void {
    this.#begin('patch', fields);
    this.encoder.text(',"patch":');
    if (Array.isArray(patch)) this.#writeJsonPatch(patch, placeOf);
    else if (isMap(patch)) encodeTree(this.encoder, MERGE_PATCH, patch, place);
    else throw new TypeError('A patch is an array, for a JSON Patch, or an object, for a Merge Patch');
    this.#end();
  }

  finalizer(object: object, note: unknown): void {
    this.#begin('finalizer', {});
    this.encoder.text(',"id":');
    this.encoder.mention(object, { key: "a finalizer's object" });
    this.encoder.text(',"note":');
    encodeTree(this.encoder, NOTE, note, { key: 'the note' });
    this.#end();
  }

  /** Ends the request, and gives its text. */
  finish(): string {
    this.#writeTable();
    return `{"ops":[${this.encoder.finish(this.#parts)}]}`;
  }

  async commit(transport: Transport, { signal }: Abortable): Promise<BatchAnswer> {
    const body = this.finish();
    try {
      return await transport.call(
        { method: 'POST', path: '/batch', parameters: { format: 'graph' }, body, readOnly: !this.#writes },
        { signal },
      );
    } catch (error) {
      if (!(error instanceof RootsetError) || error.op === undefined) throw error;
      const op = this.#origins[error.op];
      throw new RootsetError(error.code, error.detail.replace(/^op \d+/, `op ${op}`), { status: error.status, op });
    }
  }

  /** Commits for a call that is no batch to its user, so that an error has no index of an operation. */
  async commitAlone(transport: Transport, options: Abortable): Promise<BatchAnswer> {
    try {
      return await this.commit(transport, options);
    } catch (error) {
      if (!(error instanceof RootsetError) || error.op === undefined) throw error;
      throw new RootsetError(error.code, error.detail.replace(/^op \d+: /, ''), { status: error.status });
    }
  }

  #begin(op: string, fields: Fields): void {
    this.#writes ||= op !== 'get' && op !== 'check';
    this.#start = this.encoder.position;
    this.encoder.text(`{${fieldsJson({ ...fields, op })}`);
  }

  /** An operation's table is sent before it, so that references to roots in the table mean what they would in it. */
  #end(): void {
    this.encoder.text('}');
    const part: [number, number] = [this.#start, this.encoder.position];
    this.#writeTable();
    this.#parts.push(part);
    this.#origins.push(this.#operations++);
  }

  /** Objects can be defined only inside a value, so the table goes under a root that the next operation deletes. */
  #writeTable(): void {
    if (!this.encoder.needsTable) return;
    const root = `rootset-scratch-${randomHex()}`;
    const start = this.encoder.position;
    this.encoder.text(`{${fieldsJson({ root, op: 'put' })},"value":`);
    this.encoder.table();
    this.encoder.text(`},{${fieldsJson({ root, op: 'delete' })}}`);
    this.#parts.push([start, this.encoder.position]);
    this.#origins.push(this.#operations, this.#operations);
  }

  #writeJsonPatch(patch: unknown[], placeOf: (index: number) => Place): void {
    this.encoder.text('[');
    for (const [index, operation] of patch.entries()) {
      if (!isMap(operation) || operation.op === undefined) {
        throw new TypeError(`Element ${index} of a JSON Patch must be an object that has an op`);
      }
      const { op, path, from, value } = operation;
      this.encoder.text(`${index === 0 ? '' : ','}{${fieldsJson({ op, path, from })}`);
      if (value !== undefined) {
        this.encoder.text(',"value":');
        if (op === 'test' || op === 'pull') encodeTree(this.encoder, OPERAND, value, placeOf(index));
        else this.encoder.value(value, placeOf(index));
      }
      this.encoder.text('}');
    }
    this.encoder.text(']');
  }
}

function valuePlace(patch: Place): (index: number) => Place {
  return (index) => ({ parent: { parent: patch, key: index }, key: 'value' });
}

/**
 * Writes the members of a JSON object. Unlike `JSON.stringify`, it does not turn NaN into null, which means no value.
 */
export function fieldsJson(fields: Fields): string {
  return Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${JSON.stringify(key)}:${scalarJson(value, { key })}`)
    .join(',');
}
