package dev.rootset.gc.moving;

import dev.rootset.gc.memory.Memory;
import java.util.function.LongConsumer;

/** Reclaims the unmarked objects of chunks that stay where they are. Mutators may use the marked ones meanwhile. */
public final class Sweeper {
    private static final int MIN_LISTED_HOLE_BYTES = 24;

    private final MovingSpace space;
    private final LongConsumer reclaimed;

    /** Makes a sweeper that tells {@code reclaimed} how many bytes it frees. */
    public Sweeper(MovingSpace space, LongConsumer reclaimed) {
        this.space = space;
        this.reclaimed = reclaimed;
    }

    static void formatHole(long from, long to) {
        Memory.store(from, Header.of(0, to - from - Header.BYTES) | Header.HOLE);
    }

    /** Clears a chunk's marks and lists its holes. Returns false if nothing was marked, and the chunk is freed. */
    public boolean sweep(Chunk chunk) {
        long liveBytes = 0;
        long filledBytes = 0;
        long deadFrom = chunk.start;
        chunk.firstHole = 0;
        for (long object = chunk.firstObject(); object < chunk.top; ) {
            long header = MovingSpace.header(object);
            long bytes = space.bytesOf(object);
            if ((header & Header.MARK) != 0) {
                Memory.store(object - Header.BYTES, Header.bare(header));
                makeHole(chunk, deadFrom, object - Header.BYTES);
                deadFrom = object + bytes;
                liveBytes += bytes;
                filledBytes += bytes + Header.BYTES;
            }
            object += bytes + Header.BYTES;
        }
        if (liveBytes == 0) {
            reclaimed.accept(space.free(chunk));
            return false;
        }
        if (!chunk.large) {
            makeHole(chunk, deadFrom, chunk.end);
            chunk.top = chunk.end;
            space.table().spread(chunk, filledBytes);
            reclaimed.accept(chunk.objectBytes - liveBytes);
            chunk.objectBytes = liveBytes;
        }
        return true;
    }

    private void makeHole(Chunk chunk, long from, long to) {
        if (from == to) {
            return;
        }
        space.erase(from, to);
        formatHole(from, to);
        if (to - from >= MIN_LISTED_HOLE_BYTES) {
            if (chunk.firstHole != 0) {
                space.link(from + Header.BYTES, chunk.firstHole);
            }
            chunk.firstHole = from + Header.BYTES;
        }
    }
}
