package dev.rootset.store;

/** What a request names. */
public sealed interface Target {
    /** A root, by its decoded name. */
    record Root(String name) implements Target {}

    /** An object, by its id. */
    record Id(String id) implements Target {}
}
