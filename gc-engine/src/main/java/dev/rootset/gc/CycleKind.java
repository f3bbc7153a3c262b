package dev.rootset.gc;

/** How much of the heap a cycle traces. */
public enum CycleKind {
    /** Only objects that have not yet survived a cycle. */
    MINOR,
    /** Every object. */
    FULL
}
