package dev.rootset.store.record;

/** The first byte of a stored value. */
final class Tag {
    static final int NULL = 0;
    static final int FALSE = 1;
    static final int TRUE = 2;
    static final int INTEGER = 3;
    static final int NUMBER = 4;
    static final int TEXT = 5;
    static final int STORED = 6;
    static final int FRESH = 7;
    static final int WEAK_STORED = 8;
    static final int WEAK_FRESH = 9;

    /** How many shapes a stream can refer back to. */
    static final int SHAPE_SLOTS = 255;

    private Tag() {}
}
