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
  #operations = 0;
  #writes = false;

  constructor(storedIds?: ReadonlyMap<object, string>) {
    this.encoder = new GraphEncoder(storedIds);
    this.encoder.text('{"ops":[');
  }

  add(op: 'get' | 'check' | 'delete', fields: Fields): void {
    this.#begin(op, fields);
    this.encoder.text('}');
  }

  put(fields: Fields, value: unknown, place: Place): void {
    this.#begin('put', fields);
    this.encoder.text(',"value":');
    this.encoder.value(value, place);
    this.encoder.text('}');
  }

  /** @param placeOf gives the place of the value of a JSON Patch's operation */
  patch(fields: Fields, patch: unknown, place: Place, placeOf = valuePlace(place)): void {
    this.#begin('patch', fields);
    this.encoder.text(',"patch":');
    if (Array.isArray(patch)) this.#writeJsonPatch(patch, placeOf);
    else if (isMap(patch)) encodeTree(this.encoder, MERGE_PATCH, patch, place);
    else throw new TypeError('A patch is an array, for a JSON Patch, or an object, for a Merge Patch');
    this.encoder.text('}');
  }

  finalizer(object: object, note: unknown): void {
    this.#begin('finalizer', {});
    this.encoder.text(',"id":');
    this.encoder.mention(object, { key: "a finalizer's object" });
    this.encoder.text(',"note":');
    encodeTree(this.encoder, NOTE, note, { key: 'the note' });
    this.encoder.text('}');
  }

  /** Ends the request, and gives its text. */
  finish(): string {
    if (this.encoder.needsTable) {
      // Objects can be defined only inside a value, so the table goes under a root that the same batch deletes.
      const root = `rootset-scratch-${randomHex()}`;
      this.#begin('put', { root });
      this.encoder.text(',"value":');
      this.encoder.table();
      this.encoder.text('}');
      this.add('delete', { root });
    }
    this.encoder.text(']}');
    return this.encoder.finish();
  }

  commit(transport: Transport, { signal }: Abortable): Promise<BatchAnswer> {
    const body = this.finish();
    return transport.call(
      { method: 'POST', path: '/batch', parameters: { format: 'graph' }, body, readOnly: !this.#writes },
      { signal },
    );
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
    this.encoder.text(`${this.#operations++ === 0 ? '' : ','}{${fieldsJson({ ...fields, op })}`);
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
