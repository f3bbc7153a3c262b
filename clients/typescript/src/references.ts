import { RootsetError } from './errors.js';
import { segment } from './names.js';

/** A root's name, or a stored object. */
export type Target = string | Ref;

/** A reference to a stored object. In a value that is written, it shares that object instead of making a new one. */
export class Ref {
  /** The object's id, or `root:NAME#POINTER` for a reference made by {@link Ref.root}. */
  readonly id: string;
  // This member keeps the compiler from taking any object that has an `id`, such as a lease, for a Ref.
  declare private readonly nominal: never;

  constructor(id: string) {
    if (typeof id !== 'string' || !/^(o_|root:)/.test(id)) {
      throw new RootsetError('bad-name', `an object's id starts with 'o_', unlike '${id}'; for a root, use Ref.root`);
    }
    this.id = id;
  }

  /** Refers to the object that is at this JSON pointer below the root, at the time when the reference is used. */
  static root(name: string, pointer = ''): Ref {
    return new Ref(`root:${segment(name, 'root')}${pointer === '' ? '' : `#${pointer}`}`);
  }
}

/** A reference that does not keep its target alive. */
export class Weak<T extends object = object> {
  /** The object if it is part of the same value, else a `Ref` to it, or null once it has been collected. */
  readonly target: T | Ref | null;

  constructor(target: T | Ref | null) {
    if (typeof target !== 'object')
      throw new TypeError(`A Weak takes an object, a Ref or null, not a ${typeof target}`);
    this.target = target;
  }
}

export function isByRoot(ref: Ref): boolean {
  return ref.id.startsWith('root:');
}
