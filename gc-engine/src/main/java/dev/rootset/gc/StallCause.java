package dev.rootset.gc;

/** Why a mutator was held up outside a pause. */
public enum StallCause {
    /** The mutator marked or copied, because the cycle had fallen behind its allocation or its writes. */
    ASSIST,
    /** The mutator swept, to find free cells. */
    SWEEP,
    /** The mutator waited for the system to back fresh pages. */
    PAGE_FAULT,
    /** The mutator waited for a cycle, because the heap was at its limit. */
    MEMORY,
    /** The mutator touched a page that a copying collector had still to scan. */
    TRAP
}
