package dev.rootset.gc.moving;

import dev.rootset.gc.memory.Memory;
import java.util.List;

/**
 * One cycle of Cheney's algorithm, from the pages whose stamps lie in a range to a new to-space. A large object stays
 * put, and joins to-space by taking its stamp. One thread at a time may forward or scan; any may ask questions.
 */
public class Evacuation {
    protected final MovingSpace space;
    protected final ToSpace to;
    private final long lowestStamp;
    private final long toStamp;
    private final GreyStack greyLarge;
    private final SlotVisitor fixer = this::fix;
    private long keptLargeBytes;

    /** From-space is every page so far that has {@code lowestStamp} or a later one. */
    public Evacuation(MovingSpace space, long lowestStamp) {
        this.space = space;
        this.lowestStamp = lowestStamp;
        toStamp = space.newStamps(1);
        to = new ToSpace(space, toStamp, true);
        greyLarge = new GreyStack(space, this::scanSlice);
    }

    public final ToSpace toSpace() {
        return to;
    }

    /** Whether a word points into from-space. */
    public final boolean isFrom(long word) {
        long stamp = space.stampOf(word);
        return stamp >= lowestStamp && stamp < toStamp;
    }

    /** Whether an object has not been reached so far. */
    public final boolean isWhite(long object) {
        return isFrom(object) && !space.hasMoved(object);
    }

    /** The size of the objects reached so far. */
    public final long reachedBytes() {
        return to.copiedBytes() + keptLargeBytes;
    }

    /** What is to replace a word: if it points into from-space, its object's address in to-space. */
    public final long forward(long word) {
        if (!isFrom(word)) {
            return word;
        }
        long copy = space.newAddress(word);
        return copy != word ? copy : reach(word);
    }

    public boolean hasGrey() {
        return to.hasGrey() || !greyLarge.isEmpty();
    }

    /** Scans grey objects until none is left or about so many bytes are done, and returns how many were. */
    public long scan(long bytes) {
        long done = 0;
        while (done < bytes) {
            long object = to.nextGrey();
            if (object != 0) {
                done += space.scan(object, fixer);
            } else if (!greyLarge.isEmpty()) {
                done += greyLarge.scanNext();
            } else {
                break;
            }
        }
        return done;
    }

    /** Frees the chunks of from-space, adds those of to-space to {@code survivors}, and returns the garbage's size. */
    public long release(List<Chunk> from, List<Chunk> survivors) {
        greyLarge.release();
        survivors.addAll(to.close());
        long freedBytes = 0;
        for (Chunk chunk : from) {
            if (isFrom(chunk.firstObject())) {
                freedBytes += space.free(chunk);
            } else {
                survivors.add(chunk);
            }
        }
        return freedBytes - to.copiedBytes();
    }

    /** Makes a white object grey, and returns its address in to-space. */
    protected long reach(long object) {
        if (space.bytesOf(object) <= MovingSpace.MAX_SMALL_BYTES) {
            return to.copy(object);
        }
        greyLarge.push(object);
        return keepInPlace(object);
    }

    /** Moves a large object to to-space without copying it. */
    protected final long keepInPlace(long object) {
        keptLargeBytes += space.bytesOf(object);
        space.table().setStamp(object - Header.BYTES, object, toStamp);
        return object;
    }

    /** Forwards the pointer in a slot. */
    protected void fix(long slot, long target) {
        long forwarded = forward(target);
        if (forwarded != target) {
            Memory.store(slot, forwarded);
        }
    }

    /** Forwards the pointers that an object has between two addresses. */
    protected final void fixBetween(long object, long from, long to) {
        space.scan(object, from, to, fixer);
    }

    void pushLarge(long object) {
        greyLarge.push(object);
    }

    void scanSlice(long object, long from, long to) {
        fixBetween(object, from, to);
    }
}
