package dev.rootset.store.file;

import java.io.IOException;
import java.nio.file.Path;

/** A rename was made but not synced, so nobody knows which name a crash would leave. */
public final class UnsettledException extends IOException {
    private static final long serialVersionUID = 1;

    public UnsettledException(Path folder, IOException cause) {
        super("a change to " + folder + " was not confirmed: " + Faults.describe(cause), cause);
    }

    /** Makes a rename in this folder durable. */
    public static void syncAfterRename(Disk disk, Path folder) throws UnsettledException {
        try {
            disk.syncFolder(folder);
        } catch (IOException e) {
            throw new UnsettledException(folder, e);
        }
    }
}
