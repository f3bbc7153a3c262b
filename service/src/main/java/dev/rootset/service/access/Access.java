package dev.rootset.service.access;

import java.util.Locale;

/** A right on a heap. Each includes those before it. */
public enum Access {
    READ,
    WRITE,
    /** Also creating, changing and dropping the heap, collecting it, and backups. */
    ADMIN;

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
