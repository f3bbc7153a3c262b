package dev.rootset.service.body;

import com.sun.management.HotSpotDiagnosticMXBean;
import dev.rootset.store.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * One request's body, charged to the {@link BodyBudget} until it is closed. For one thread at a time. Each method that
 * adds to it throws a {@link StoreException} past the limit, or when the server has no room.
 */
public final class BodyBuffer implements AutoCloseable {
    /** Far below the size at which the JVM's collectors need contiguous regions. */
    private static final int CHUNK_BYTES = 64 << 10;

    private static final int FIRST_CHUNK_BYTES = 4 << 10;

    /**
     * G1 copies small arrays in its pauses, but never one that has a region to itself. This size fills one region, so
     * it needs no contiguous ones.
     */
    private static final int LARGE_CHUNK_BYTES = Math.max(CHUNK_BYTES, g1RegionBytes() - 1024);

    private final BodyBudget budget;
    private final long declaredBytes;
    private final List<byte[]> chunks = new ArrayList<>(1);
    private long heldBytes;

    BodyBuffer(BodyBudget budget, long declaredBytes) {
        this.budget = budget;
        this.declaredBytes = declaredBytes;
    }

    /** Appends the array itself, which the caller must not change afterwards. */
    public void add(byte[] chunk) {
        charge(chunk.length);
        chunks.add(chunk);
    }

    /** Appends the rest of a stream, or as much of it as was declared. */
    public void readFrom(InputStream in) throws IOException {
        while (heldBytes != declaredBytes) {
            // Chunks grow with what has arrived, since the one being filled is not yet charged.
            long room = heldBytes >= 2L * LARGE_CHUNK_BYTES
                    ? LARGE_CHUNK_BYTES
                    : Math.min(heldBytes + FIRST_CHUNK_BYTES, CHUNK_BYTES);
            byte[] chunk =
                    new byte[(int) (declaredBytes > heldBytes ? Math.min(room, declaredBytes - heldBytes) : room)];
            int length = in.readNBytes(chunk, 0, chunk.length);
            if (length < chunk.length) {
                if (length > 0) {
                    add(Arrays.copyOf(chunk, length));
                }
                return;
            }
            add(chunk);
        }
    }

    /** Counts bytes that the caller keeps for this body in some other form. */
    public void charge(long bytes) {
        budget.checkSize(heldBytes + bytes);
        if (!budget.grow(heldBytes, bytes)) {
            heldBytes = 0;
            chunks.clear();
            throw BodyBudget.overloaded();
        }
        heldBytes += bytes;
    }

    /** The bytes so far, for a {@link dev.rootset.store.Body}. Closing empties the list. */
    public List<byte[]> chunks() {
        return chunks;
    }

    @Override
    public void close() {
        chunks.clear();
        budget.release(heldBytes);
        heldBytes = 0;
    }

    /** Zero under another collector, or another JVM. */
    private static int g1RegionBytes() {
        try {
            return Integer.parseInt(ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class)
                    .getVMOption("G1HeapRegionSize")
                    .getValue());
        } catch (IllegalArgumentException unknown) {
            return 0;
        }
    }
}
