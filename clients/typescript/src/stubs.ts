import { ignoring } from './errors.js';
import { segment } from './names.js';
import type { Form, ObjectTable } from './object-table.js';
import type { Patience, Transport } from './transport.js';

const PROBES_PER_BATCH = 1000;

/**
 * Without a depth, the server walks all that lies below a stub for the ETag, which makes a chain take quadratic time.
 */
const FETCH_DEPTH = 1000;

/**
 * Fetches the objects that answers left out because they lay too deep, until the table has no stubs.
 *
 * An answer has the same stub for such an object as for a large blob, so stubs are first read at depth 0, many at once.
 * A stub that has been collected stays a `Ref`.
 *
 * @returns whether the table may now mix revisions; a blob cannot cause that, as it never changes
 */
export async function fetchStubs(transport: Transport, table: ObjectTable, patience: Patience): Promise<boolean> {
  let mixed = false;
  for (let stubs = table.stubIds(); stubs.length > 0; stubs = table.stubIds()) {
    for (let start = 0; start < stubs.length; start += PROBES_PER_BATCH) {
      const ids = stubs.slice(start, start + PROBES_PER_BATCH).filter((id) => table.isStub(id));
      const probes = await readShallow(transport, ids, patience);
      for (const [i, id] of ids.entries()) {
        if (!table.isStub(id)) continue;
        let form = probes[i];
        mixed ||= form?.$ref === undefined;
        if (form?.$id !== undefined && !table.knowsChildren(form)) form = await readDeep(transport, id, patience);
        if (form?.$id === undefined) table.leaveAsRef(id);
        else table.decode([form]);
      }
    }
  }
  return mixed;
}

/** Reads objects at depth 0. A large blob comes as a bare reference, and a collected object as undefined. */
export async function readShallow(transport: Transport, ids: string[], patience: Patience) {
  if (ids.length === 0) return [];
  const body = JSON.stringify({ ops: ids.map((id) => ({ op: 'get', id, depth: 0 })) });
  const { results } = await transport.call<{ results: { value?: Form }[] }>(
    { method: 'POST', path: '/batch', parameters: { format: 'graph' }, body, readOnly: true },
    patience,
  );
  return results.map((result) => result.value);
}

function readDeep(transport: Transport, id: string, patience: Patience): Promise<Form | undefined> {
  const path = `/objects/${segment(id, 'object')}`;
  const read = transport.call<Form>({ method: 'GET', path, parameters: { depth: FETCH_DEPTH } }, patience);
  return ignoring(['collected'], read);
}
