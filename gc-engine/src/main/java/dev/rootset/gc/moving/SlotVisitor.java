package dev.rootset.gc.moving;

/** Receives the pointers that an object holds. */
@FunctionalInterface
public interface SlotVisitor {
    /** The word at address {@code slot} was {@code target}, which lies in the heap. */
    void visit(long slot, long target);
}
