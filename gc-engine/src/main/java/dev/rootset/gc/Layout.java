package dev.rootset.gc;

/** Which words of an object the collector follows. */
public final class Layout {
    /** Any word may be a pointer, to an object's start or into it. Moving collectors refuse it. */
    public static final Layout CONSERVATIVE = new Layout();

    /** No word is a pointer. */
    public static final Layout POINTER_FREE = new Layout();

    /** Typed: each word is either the address of an object's start, or a value outside {@code [1, 2^56)}. */
    public static final Layout REFERENCES = new Layout();

    private Layout() {}
}
