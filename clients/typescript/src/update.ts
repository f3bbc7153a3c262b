import { Backoff } from './backoff.js';
import { Baseline } from './diff.js';
import { hasCode, ignoring, RootsetError } from './errors.js';
import { GraphEncoder } from './graph-encoder.js';
import { isContainer } from './native-values.js';
import { ObjectTable } from './object-table.js';
import { parseJson } from './parse-json.js';
import { decodeValue, readGraph } from './reads.js';
import { Ref, type Target } from './references.js';
import { fieldOf, pathOf, resolve } from './targets.js';
import { Transaction } from './transaction.js';
import type { Abortable, Transport } from './transport.js';

type Editor<R> = (value: unknown) => R | PromiseLike<R>;

/** The result of one call of the user's function, and the write that it asks for, if any. */
interface Edited<R> {
  result: R;
  transaction?: Transaction;
}

/** Reads, edits and writes back under the ETag of the read, and starts again while that conflicts with other writes. */
export async function update<R>(
  transport: Transport,
  target: Target,
  edit: Editor<R>,
  options: Abortable & { initial?: unknown },
): Promise<R> {
  const { initial, signal } = options;
  if (initial !== undefined && target instanceof Ref) throw new TypeError('initial is for a root, not for a Ref');
  const backoff = new Backoff(transport.timeoutMillis);
  for (;;) {
    const { result, transaction } = await readAndEdit(transport, target, edit, initial, { signal });
    try {
      await transaction?.commitAlone(transport, { signal });
      return result;
    } catch (error) {
      if (!hasCode(error, 'precondition-failed') || !(await backoff.wait(signal))) throw error;
    }
  }
}

async function readAndEdit<R>(
  transport: Transport,
  given: Target,
  edit: Editor<R>,
  initial: unknown,
  options: Abortable,
): Promise<Edited<R>> {
  const target = await resolve(transport, given, options);
  const read = readGraph(transport, await pathOf(transport, target, options), {}, decodeValue, options);
  const reading = await ignoring(initial === undefined ? [] : ['no-such-root'], read);
  if (reading === undefined) return editInitial(target, edit, initial);

  const storedIds = reading.table.ids();
  const baseline = new Baseline(storedIds);
  const result = await edit(editable(reading.value));
  const transaction = new Transaction(storedIds);
  transaction.add('check', { ...fieldOf(target), ifMatch: reading.etag });
  return baseline.writeChanges(transaction) ? { result, transaction } : { result };
}

async function editInitial<R>(root: Target, edit: Editor<R>, initial: unknown): Promise<Edited<R>> {
  const value = editable(deepCopy(initial));
  const result = await edit(value);
  const transaction = new Transaction();
  transaction.put({ ...fieldOf(root), ifNoneMatch: '*' }, value, { key: 'the value' });
  return { result, transaction };
}

function editable(value: unknown): unknown {
  if (isContainer(value)) return value;
  throw new RootsetError('wrong-kind', 'update edits a map or an array in place; replace anything else with put');
}

/** Copies a value by encoding and decoding it, so that the copy is what a read of the stored value would give. */
export function deepCopy(value: unknown): unknown {
  const encoder = new GraphEncoder();
  encoder.text('[');
  encoder.value(value, { key: 'the initial value' });
  encoder.text(',');
  encoder.table();
  encoder.text(']');
  return new ObjectTable().decode(parseJson(encoder.finish()) as unknown[])[0];
}
