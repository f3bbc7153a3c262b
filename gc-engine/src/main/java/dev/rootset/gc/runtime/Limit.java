package dev.rootset.gc.runtime;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.HeapFullException;
import dev.rootset.gc.Room;
import dev.rootset.gc.StallCause;
import dev.rootset.gc.space.CellSpace;
import org.jspecify.annotations.Nullable;

/**
 * The heap's limit, and what a mutator does on reaching it.
 *
 * <p>The limit is on the bytes of objects. Pages that are only partly filled may take half as much again, since
 * objects that do not move can leave every page half empty.
 */
final class Limit {
    private static final long MIN_FRAGMENTATION_BYTES = 2 << 20;
    // Other mutators may take the room that a cycle made. After so many, a waiter goes ahead regardless.
    private static final int MAX_FULL_CYCLES = 2;
    private static final int MAX_MINOR_CYCLES = 2;
    private static final long SWEPT_AHEAD_BYTES = 1 << 20;

    private final Engine engine;
    private volatile long maxBytes;
    // Until the heap has grown to here, another full cycle would not bring it under the limit either.
    private volatile long hopelessBelowBytes;

    Limit(Engine engine, long maxBytes) {
        this.engine = engine;
        this.maxBytes = maxBytes;
    }

    long maxBytes() {
        return maxBytes;
    }

    void setMaxBytes(long bytes) {
        maxBytes = bytes;
        hopelessBelowBytes = 0;
        // Buffers filled under another limit must not let allocation pass this one unseen.
        engine.world().contexts().expireBuffers();
        engine.world().contexts().alertAll();
    }

    boolean fits(long bytes) {
        return bytes
                        <= engine.capacityBytes()
                                - engine.statistics().usedBytes()
                                + engine.plan().vacatedBytes()
                && bytes <= pagesAllowedNow() - engine.pages().takenBytes();
    }

    /**
     * How many bytes of pages may be in use now. A page that is taken only because the sweep is late may keep a
     * survivor for ever. So that such pages never add up to a refusal, mutators wait for the sweep once they are half
     * way from the limit to the ceiling.
     */
    private long pagesAllowedNow() {
        long max = maxBytes;
        CellSpace space = engine.plan().cellSpace();
        boolean early = space != null && space.isSweepDue() && !engine.cycles().isOnCycleThread();
        return early ? max + (pageCeiling(max) - max) / 2 : pageCeiling(max);
    }

    void checkAddressable(long bytes) {
        if (bytes > engine.reservation().bytes()) {
            throw new HeapFullException(bytes + " bytes are more than the heap can ever hold");
        }
    }

    void fullCycleEnded(long liveBytes) {
        hopelessBelowBytes = liveBytes > usable(engine.capacityBytes()) ? liveBytes + liveBytes / 4 : 0;
    }

    /** Does as {@code room} says for a request that does not fit now. */
    void makeRoom(BorrowedMutator mutator, Room room, long bytes) {
        boolean tooLarge = bytes > engine.capacityBytes();
        if (room == Room.REFUSE && tooLarge) {
            throw new HeapFullException(bytes + " bytes are more than the heap's limit of " + describe());
        }
        boolean hopeless = tooLarge || engine.statistics().usedBytes() < hopelessBelowBytes;
        if (room == Room.EXCEED || (room == Room.COLLECT_THEN_EXCEED && hopeless)) {
            return;
        }
        long start = System.nanoTime();
        String refusal;
        mutator.park();
        try {
            refusal = awaitRoom(bytes);
        } finally {
            mutator.resume();
        }
        engine.stalls().report(StallCause.MEMORY, System.nanoTime() - start);
        if (refusal != null && room == Room.REFUSE) {
            throw new HeapFullException(refusal);
        }
    }

    /** Returns why there is no room, if there is none. */
    private @Nullable String awaitRoom(long bytes) {
        engine.world().checkNotRunning();
        if (sweepForRoom(bytes)) {
            return null;
        }
        engine.cycles().awaitCurrent();
        // A minor cycle is cheap and may be enough, but only a full one can justify a refusal.
        for (int cycles = 0; cycles < MAX_MINOR_CYCLES && !fits(bytes); cycles++) {
            if (engine.pacer().pace().kind() == CycleKind.MINOR) {
                engine.cycles().runAndAwait(CycleKind.MINOR);
            }
        }
        return collectFully(bytes);
    }

    /**
     * Sweeps until a request fits. A waiter need not sleep through a sweep: it can do some, and go on as soon as that
     * has freed enough.
     */
    private boolean sweepForRoom(long bytes) {
        CellSpace space = engine.plan().cellSpace();
        if (space == null) {
            return false;
        }
        engine.cycles().awaitMarking();
        engine.world()
                .whileOpen(() -> engine.stalls().countCpu(() -> {
                    boolean more = true;
                    while (more && !fits(bytes + SWEPT_AHEAD_BYTES)) {
                        more = space.sweepSome();
                    }
                    return true;
                }));
        return fits(bytes);
    }

    private @Nullable String collectFully(long bytes) {
        for (int cycles = 1; !fits(bytes); cycles++) {
            Cycle.Outcome outcome = engine.cycles().runAndAwait(CycleKind.FULL);
            long max = maxBytes;
            long capacity = engine.capacityBytes();
            long liveBytes = outcome.settledBytes();
            long pageBytes = outcome.pageBytes() - outcome.recentBytes();
            if (liveBytes + bytes > Math.max(usable(capacity), capacity - liveBytes)) {
                return "no room for " + bytes + " more bytes: " + liveBytes + " are live, and the limit is "
                        + describe();
            }
            boolean spread = pageBytes + bytes > usable(pageCeiling(max));
            if (spread && cycles >= engine.traits().cyclesToCompact()) {
                if (pageBytes > usable(pageCeiling(max))) {
                    hopelessBelowBytes = liveBytes + pageBytes / 4;
                }
                return "no room for " + bytes + " more bytes: " + liveBytes + " live bytes are spread over " + pageBytes
                        + " of pages, and the limit is " + max;
            }
            if (!spread && cycles >= MAX_FULL_CYCLES) {
                break;
            }
        }
        return null;
    }

    private String describe() {
        long capacity = engine.capacityBytes();
        return maxBytes + (capacity < maxBytes ? ", of which this collector can fill " + capacity : "");
    }

    /** How much of the limit can be used. Any closer to the limit, the heap would do little but collect. */
    private static long usable(long max) {
        return max - max / 64;
    }

    private static long pageCeiling(long max) {
        return max + Math.max(max / 2, MIN_FRAGMENTATION_BYTES);
    }
}
