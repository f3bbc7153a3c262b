package dev.rootset.store.value;

import dev.rootset.gc.Mutator;

/** The objects of a heap as one request sees them. */
public interface View {
    Mutator mutator();

    /** The body of an object. No safepoint. */
    long body(long object);
}
