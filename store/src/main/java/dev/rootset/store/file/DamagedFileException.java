package dev.rootset.store.file;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A file's bytes are not what was written. The message names the file and the offset. */
public final class DamagedFileException extends IOException {
    private static final long serialVersionUID = 1;

    private final long offset;

    public DamagedFileException(String file, long offset, String fault) {
        this(file, offset, fault, null);
    }

    public DamagedFileException(String file, long offset, String fault, @Nullable Throwable cause) {
        super(file + " is damaged at offset " + offset + ": " + fault, cause);
        this.offset = offset;
    }

    public long offset() {
        return offset;
    }
}
