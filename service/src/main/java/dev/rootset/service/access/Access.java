package dev.rootset.service.access;

import java.util.Locale;

/** A right on a heap. Each includes those before it. */
public enum Access {
    READ,
    WRITE,
    /** Adds the right to create, change and drop the heap, to collect it, and to take and restore backups. */
    ADMIN;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
