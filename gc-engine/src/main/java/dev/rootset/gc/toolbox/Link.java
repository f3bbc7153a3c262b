package dev.rootset.gc.toolbox;

import dev.rootset.gc.Mutator;

/** Leads to an object without keeping it alive, and disappears when the object is freed or found unreachable. */
public interface Link {
    /** The object's address; or 0, for good, from before its finalizer runs. Needs a running mutator. */
    long get(Mutator mutator);
}
