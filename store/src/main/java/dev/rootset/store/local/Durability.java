package dev.rootset.store.local;

/** What an acknowledged write survives. */
public enum Durability {
    /** It is on disk: it survives a loss of power. */
    FSYNC,

    /** It is with the operating system, so it survives a killed process, and on disk within a second. */
    ASYNC,

    /** It is in memory only, and the data folder is left as it is. */
    NONE
}
