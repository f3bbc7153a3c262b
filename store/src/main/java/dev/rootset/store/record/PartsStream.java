package dev.rootset.store.record;

import dev.rootset.store.journal.Journal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The bytes of a large record: what its parts carry, read again from the journal, and then the rest. */
final class PartsStream extends InputStream {
    private final Journal journal;
    private final Iterator<Long> positions;
    private byte @Nullable [] rest;
    private InputStream current = InputStream.nullInputStream();

    PartsStream(Journal journal, List<Long> positions, byte[] rest) {
        this.journal = journal;
        this.positions = positions.iterator();
        this.rest = rest;
    }

    @Override
    public int read() throws IOException {
        return fill() ? current.read() : -1;
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
        return length == 0 ? 0 : fill() ? current.read(bytes, offset, length) : -1;
    }

    private boolean fill() throws IOException {
        while (current.available() == 0 && rest != null) {
            if (positions.hasNext()) {
                current = carriedBy(journal.reread(positions.next()));
            } else {
                current = new ByteArrayInputStream(rest);
                rest = null;
            }
        }
        return current.available() > 0;
    }

    private static InputStream carriedBy(byte[] part) throws IOException {
        ByteArrayInputStream in = new ByteArrayInputStream(part);
        ByteReader.require(in.read() == Records.PART, "a large record names a record that is no part");
        // Skips the part's key, a varint: every byte of it but the last has the top bit set.
        for (int unit = 0x80; unit >= 0x80; ) {
            unit = in.read();
        }
        return in;
    }
}
