package dev.rootset.store;

/** How a graph is represented in JSON. */
public enum Format {
    /** Ordinary JSON; no key is special. */
    PLAIN,

    /** Identity is explicit: {@code $id}, {@code $ref}, {@code $values}, {@code $weak} and {@code $blob}. */
    GRAPH,

    /**
     * The graph format laid flat, so that no nesting limit applies: an array whose first element is the top value and
     * whose others are objects, where {@code {"$ref":3}} and {@code {"$weak":3}} name an element by its index. A read
     * nests nothing, and gives each weak reference by id. A patch takes it as {@link #GRAPH}.
     */
    TABLE
}
