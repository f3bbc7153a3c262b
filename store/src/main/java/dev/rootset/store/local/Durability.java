package dev.rootset.store.local;

/** What an acknowledged write survives. */
public enum Durability {
    /** The write is on disk, so it survives a loss of power. */
    FSYNC,

    /**
     * The write has been handed to the operating system, so it survives a killed process. It is on disk within a
     * second.
     */
    ASYNC,

    /** The write is in memory only, and the data folder is left as it is. */
    NONE
}
