package dev.rootset.store.effect;

/** A change to one object, with a key or an index and a value. The order is part of the stored format. */
public enum Edit {
    /** Adds a key to a map, or changes its value. */
    PUT,
    /** Removes a map's key. */
    DELETE,
    /** Inserts before an array's index. */
    INSERT,
    /** Changes the value at an array's index. */
    SET,
    /** Removes an array's index. */
    REMOVE,
    /** Gives an object a whole new body, which stands in for the value. */
    REPLACE;

    /** Whether it can put anything into its object. */
    public boolean mayAdd() {
        return this != DELETE && this != REMOVE;
    }
}
