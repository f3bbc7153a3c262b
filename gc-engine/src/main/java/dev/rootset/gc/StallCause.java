package dev.rootset.gc;

/** Why a mutator was held up outside a pause. */
public enum StallCause {
    /** It marked or copied, because the cycle had fallen behind its allocation or its writes. */
    ASSIST,
    /** It swept, to find free cells. */
    SWEEP,
    /** It waited for the system to back fresh pages. */
    PAGE_FAULT,
    /** It waited for a cycle, because the heap was at its limit. */
    MEMORY,
    /** It touched a page that a copying collector had still to scan. */
    TRAP
}
