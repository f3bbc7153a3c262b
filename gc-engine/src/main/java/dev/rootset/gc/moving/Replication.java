package dev.rootset.gc.moving;

import dev.rootset.gc.Layout;
import dev.rootset.gc.memory.Memory;
import java.lang.invoke.VarHandle;
import java.util.List;

/**
 * An evacuation that leaves from-space in use: it writes nothing there but forwarding pointers. So a large object with
 * pointers cannot stay put, and gets a replica that is filled a slice at a time.
 *
 * <p>The collector sets the forwarding pointer and then reads the words; a mutator writes a word and then reads the
 * forwarding pointer. Each has a full fence in between, so the replica gets the word or the write is logged.
 */
public final class Replication extends Evacuation {
    public Replication(MovingSpace space) {
        super(space, 1);
    }

    /** For a mutator that has just written to an object: whether the write must be logged. */
    public boolean mayHaveMissed(long object) {
        VarHandle.fullFence();
        return space.holds(object) && space.hasMoved(object);
    }

    /** Brings the part of a replica up to date that stands for the original's bytes between two addresses. */
    public void update(long original, long from, long to) {
        long first = Math.max(original, from & -Long.BYTES);
        long replica = space.newAddress(original);
        long end = Math.min(original + space.bytesOf(replica), (to + Long.BYTES - 1) & -Long.BYTES);
        long shift = replica - original;
        if (first < end) {
            Memory.copy(first, first + shift, end - first);
            fixBetween(replica, first + shift, end + shift);
        }
    }

    /** In a pause, with nothing grey or logged: throws if a replica is not what its original would become. */
    public void verify(List<Chunk> from) {
        for (Chunk chunk : from) {
            space.forEachObject(chunk, original -> {
                if (space.hasMoved(original)) {
                    compare(original, space.newAddress(original));
                }
            });
        }
    }

    @Override
    protected long reach(long object) {
        boolean large = space.bytesOf(object) > MovingSpace.MAX_SMALL_BYTES;
        if (large && !space.hasPointers(object)) {
            return keepInPlace(object);
        }
        long replica = to.reserve(object);
        space.link(object, replica);
        VarHandle.fullFence();
        if (large) {
            pushLarge(object);
        } else {
            to.fill(object, replica);
        }
        return replica;
    }

    @Override
    void scanSlice(long original, long from, long to) {
        update(original, from, to);
    }

    private void compare(long original, long replica) {
        Layout layout = space.layoutOf(original);
        for (long index = 0; index < space.bytesOf(original) / Long.BYTES; index++) {
            long word = Memory.load(original + index * Long.BYTES);
            if (Memory.load(replica + index * Long.BYTES) != (layout.follows(index) ? space.newAddress(word) : word)) {
                throw new IllegalStateException("verification failed: word " + index + " of 0x"
                        + Long.toHexString(original) + " has not reached its replica");
            }
        }
    }
}
