package dev.rootset.store.write;

/** A write whose body has had its first reading, ready to be prepared on any snapshot, and again on a later one. */
@FunctionalInterface
public interface Command {
    /** Fills the request's draft, or refuses. A safepoint. */
    void prepare(Request request);
}
