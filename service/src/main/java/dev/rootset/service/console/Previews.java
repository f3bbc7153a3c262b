package dev.rootset.service.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.budget.RequestBudget;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.List;

/**
 * Small views of objects of any size. The browser could not make them from the public API: its JSON parser rounds
 * numbers and reorders keys, and one entry may be many megabytes.
 */
final class Previews {
    private static final long PAGE_ENTRIES = 10;
    private static final int BLOB_BYTES = 24;

    /** The bytes, their string, the parser's buffer, and a value's string and the builder of that. */
    private static final int HEAP_BYTES_PER_JSON_BYTE = 9;

    /** {@code total} counts a map's or an array's entries, or a blob's bytes. */
    record Preview(String kind, long total, long offset, List<Entries.Entry> entries) {}

    private Previews() {}

    static Preview ofObject(StoredHeap heap, String id, long offset) throws IOException {
        try (Reading reading = heap.read(new Read(new Target.Id(id), Format.GRAPH, "", 0, offset, PAGE_ENTRIES))) {
            Entries.Page page = Entries.ofObject(beginning(reading), offset);
            Long total = reading.head().total();
            return new Preview(page.isArray() ? "array" : "map", total == null ? 0 : total, offset, page.entries());
        } catch (StoreException e) {
            // An id does not tell its kind, and only a blob cannot be paged.
            if (e.code() == ErrorCode.BAD_PARAMETER) {
                return ofBlob(heap, id);
            }
            throw e;
        }
    }

    static Preview ofRoot(StoredHeap heap, String name) throws IOException {
        // The listing gives an object's id without reading it, and a name sorts before all that it is a prefix of.
        for (StoredHeap.Root root : heap.roots(name, null, 1).items()) {
            String id = root.id();
            if (id != null && root.name().equals(name)) {
                return new Preview("root", 1, 0, List.of(new Entries.Entry("", "ref", id, false)));
            }
        }
        try (Reading reading = heap.read(new Read(new Target.Root(name), Format.GRAPH, "", 0, null, null))) {
            return new Preview("root", 1, 0, List.of(Entries.ofValue(beginning(reading))));
        }
    }

    private static Preview ofBlob(StoredHeap heap, String id) throws IOException {
        try (Reading reading = heap.readBlob(id)) {
            long size = reading.head().sizeBytes();
            ByteArrayOutputStream first = new ByteArrayOutputStream();
            reading.writeTo(first, 0, Math.min(size, BLOB_BYTES));
            String hex = HexFormat.ofDelimiter(" ").formatHex(first.toByteArray());
            return new Preview("blob", size, 0, List.of(new Entries.Entry("", "bytes", hex, size > BLOB_BYTES)));
        }
    }

    /** The start of the answer. Its memory, and that of parsing it, stays charged until the preview is sent. */
    private static String beginning(Reading reading) throws IOException {
        int length = (int) Math.min(reading.head().sizeBytes(), Entries.MAX_JSON_BYTES);
        RequestBudget.current().chargeHeap((long) length * HEAP_BYTES_PER_JSON_BYTE);
        ByteBuffer kept = ByteBuffer.allocate(length);
        try {
            reading.writeTo(new OutputStream() {
                @Override
                public void write(int unit) throws IOException {
                    write(new byte[] {(byte) unit}, 0, 1);
                }

                @Override
                public void write(byte[] bytes, int offset, int count) throws IOException {
                    kept.put(bytes, offset, Math.min(count, kept.remaining()));
                    if (!kept.hasRemaining()) {
                        throw new EOFException("the rest is not needed");
                    }
                }
            });
        } catch (EOFException enough) {
            // The rest, which may be hundreds of megabytes, is never serialized.
        }
        return new String(kept.array(), 0, kept.position(), UTF_8);
    }
}
