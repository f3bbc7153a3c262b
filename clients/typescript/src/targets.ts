import { RootsetError } from './errors.js';
import { segment } from './names.js';
import { isByRoot, Ref, type Target } from './references.js';
import { readShallow } from './stubs.js';
import type { Patience, Transport } from './transport.js';

/** Turns a `Ref.root` into the id that it stands for now, since only a batch takes that form. */
export async function resolve<T extends Target>(transport: Transport, target: T, patience: Patience): Promise<T | Ref> {
  if (!(target instanceof Ref) || !isByRoot(target)) return target;
  const [form] = await readShallow(transport, [target.id], patience);
  const id = form?.$id ?? form?.$ref;
  if (id === undefined) throw new RootsetError('unknown-reference', `'${target.id}' names no object`);
  return new Ref(id);
}

/** Gives the path of a target's route. */
export async function pathOf(transport: Transport, target: Target, patience: Patience): Promise<string> {
  const resolved = await resolve(transport, target, patience);
  return resolved instanceof Ref ? `/objects/${segment(resolved.id, 'object')}` : `/roots/${segment(resolved, 'root')}`;
}

/** Gives the field that names a target in an operation of a batch. */
export function fieldOf(target: Target): { id: string } | { root: string } {
  if (target instanceof Ref) return { id: target.id };
  segment(target, 'root');
  return { root: target };
}
