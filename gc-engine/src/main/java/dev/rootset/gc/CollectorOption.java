package dev.rootset.gc;

/** The forms that {@code appel-ellis-li} can take. They may be combined. */
public enum CollectorOption {
    /** Mutators scan as they allocate, in place of a scanner thread. */
    SEQUENTIAL,
    /** Most cycles copy only the objects allocated since the last flip. */
    GENERATIONAL
}
