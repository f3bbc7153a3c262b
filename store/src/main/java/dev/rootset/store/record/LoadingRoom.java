package dev.rootset.store.record;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.value.HeapAccess;

/** How much memory a checkpoint may take as it is loaded. */
final class LoadingRoom {
    private static final long SLACK_BYTES = 32 << 20;
    /** The same data takes a little more or less room by how its trees fall into the collector's size classes. */
    private static final int ROUNDING_SHARE = 16;

    private final ObjectSpace space;
    private final HeapAccess access;
    private final long maxBytes;
    private long allowedBytes;

    LoadingRoom(ObjectSpace space, HeapAccess access, long maxBytes) {
        this.space = space;
        this.access = access;
        this.maxBytes = maxBytes;
        this.allowedBytes = Math.min(maxBytes, Long.MAX_VALUE / 4);
    }

    /** A heap may be above its limit because that was lowered. Its backup must still restore under that limit. */
    void cameFrom(long limitBytes, long usedBytes) {
        if (maxBytes >= limitBytes) {
            allowedBytes = Math.max(allowedBytes, usedBytes);
        }
    }

    /** Refuses to go on once the heap, with these bytes, holds far more than it may in the end. A safepoint. */
    void check(long moreBytes) {
        long whileLoading = 2 * allowedBytes + SLACK_BYTES;
        if (usedBytes() + moreBytes > whileLoading) {
            access.parked(() -> space.heap().collect(CycleKind.FULL));
            refuseAbove(whileLoading - allowedBytes / 2 - moreBytes);
        }
    }

    /** The mutator must be parked. */
    void checkLoaded() {
        if (usedBytes() > allowedBytes) {
            space.heap().collect(CycleKind.FULL);
            refuseAbove(allowedBytes + allowedBytes / ROUNDING_SHARE);
        }
    }

    private void refuseAbove(long bytes) {
        if (usedBytes() > bytes) {
            throw new StoreException(
                    ErrorCode.HEAP_FULL, "the data does not fit in the heap's limit of " + maxBytes + " bytes");
        }
    }

    private long usedBytes() {
        return space.heap().stats().usedBytes();
    }
}
