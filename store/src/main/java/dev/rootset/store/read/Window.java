package dev.rootset.store.read;

/** A page of an object's entries. */
record Window(long offset, long limit) {
    static final Window ALL = new Window(0, Long.MAX_VALUE);

    /** This page, with an offset from the end turned into one from the start. */
    Window within(long size) {
        return offset < 0 ? new Window(Math.max(0, size + offset), limit) : this;
    }

    /** The index past the last entry wanted, among {@code size}. */
    long end(long size) {
        return limit >= size - offset ? size : offset + limit;
    }
}
