package dev.rootset.gc.runtime;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.space.Allocator;
import dev.rootset.gc.space.CardTable;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A mutator from borrowing to closing. It is new each time, so that a stale one cannot act for its successor; what is
 * pooled is the {@link AllocationContext}.
 *
 * <p>Each fast path has one range check. Parking, closing, barriers and verification all work by making it fail.
 *
 * <p>The caller's stack may overflow at any call. A fast path leaves nothing half done when it does, and a slow path
 * begins with a {@link StackProbe}. One that overflows all the same fails the heap.
 */
final class BorrowedMutator implements Mutator {
    private static final byte NO_CARD = -1;
    private final Engine engine;
    private final World world;
    private final long base;
    private final long reservedBytes;
    private final CardTable cards;
    private final long cardBias;

    // These are set on taking a context, since they change only at safepoints.
    private @Nullable AllocationContext context;
    private Access access = Access.PLAIN;
    private long quickReadBytes;
    private long quickWriteBytes;
    private @Nullable Allocator quickAllocator;
    private byte cardToSkip;

    private @Nullable FrameList frames;
    private Room room = Room.REFUSE;
    private boolean pastLimit;
    private boolean closed;

    // The stack overflowed between a store and the marking of its card.
    private boolean cardLost;

    BorrowedMutator(Engine engine) {
        this.engine = engine;
        world = engine.world();
        base = engine.reservation().base();
        reservedBytes = engine.reservation().bytes();
        cards = engine.cards();
        cardBias = cards.cardBias();
        unpark();
    }

    /** Checks that a mutator is one of this heap's and is running. */
    static BorrowedMutator running(Mutator mutator, Engine engine) {
        if (!(mutator instanceof BorrowedMutator borrowed) || borrowed.engine != engine) {
            throw new IllegalArgumentException("the mutator belongs to another heap");
        }
        borrowed.context();
        return borrowed;
    }

    @Override
    public long allocate(Layout layout, long bytes) {
        long object = context().due ? 0 : tryBuffer(layout, bytes);
        return object != 0 ? object : allocateSlowly(layout, bytes, true);
    }

    @Override
    public long allocateNow(Layout layout, long bytes) {
        long object = tryBuffer(layout, bytes);
        return object != 0 ? object : allocateSlowly(layout, bytes, false);
    }

    @Override
    public void reserve(long bytes) {
        checkSize(bytes);
        poll();
        StackProbe.check();
        try {
            ensureRoom(bytes);
        } catch (StackOverflowError e) {
            world.failure = e;
            world.ended = true;
            throw e;
        }
    }

    @Override
    public void poll() {
        if (context().due) {
            StackProbe.check();
            try {
                attend();
            } catch (StackOverflowError e) {
                world.failure = e;
                world.ended = true;
                throw e;
            }
        }
    }

    @Override
    public void room(Room atLimit) {
        room = Objects.requireNonNull(atLimit);
    }

    @Override
    public boolean movesObjects() {
        return engine.traits().moves();
    }

    @Override
    public long load(long object, long index) {
        long address = object + index * Long.BYTES;
        return below(address - base, quickReadBytes) ? Memory.load(address) : loadSlowly(object, address);
    }

    @Override
    public long loadAcquire(long object, long index) {
        long address = object + index * Long.BYTES;
        return below(address - base, quickReadBytes) ? Memory.loadAcquire(address) : loadSlowly(object, address);
    }

    @Override
    public void store(long object, long index, long value) {
        long address = object + index * Long.BYTES;
        if (below(address - base, quickWriteBytes)) {
            try {
                Memory.store(address, value);
                stored(address, value);
            } catch (StackOverflowError e) {
                cardLost = true;
                throw e;
            }
        } else {
            storeSlowly(object, address, value);
        }
    }

    @Override
    public void storeRelease(long object, long index, long value) {
        long address = object + index * Long.BYTES;
        if (below(address - base, quickWriteBytes)) {
            try {
                Memory.storeRelease(address, value);
                stored(address, value);
            } catch (StackOverflowError e) {
                cardLost = true;
                throw e;
            }
        } else {
            storeSlowly(object, address, value);
        }
    }

    @Override
    public void copyWords(long from, long fromIndex, long to, long toIndex, int words) {
        long source = from + fromIndex * Long.BYTES;
        long target = to + toIndex * Long.BYTES;
        long bytes = (long) words * Long.BYTES;
        if (inside(source, bytes, quickReadBytes) && inside(target, bytes, quickWriteBytes)) {
            try {
                Memory.copy(source, target, bytes);
                storedAll(target, bytes);
            } catch (StackOverflowError e) {
                cardLost = true;
                throw e;
            }
        } else if (words != 0) {
            check(from, source, bytes);
            check(to, target, bytes);
            for (int word = 0; word < words; word++) {
                store(to, toIndex + word, load(from, fromIndex + word));
            }
        }
    }

    @Override
    public void readBytes(long object, long offset, byte[] to, int toOffset, int length) {
        Objects.checkFromIndexSize(toOffset, length, to.length);
        long address = object + offset;
        if (!inside(address, length, quickReadBytes)) {
            check(object, address, length);
            if (access.trapsReads()) {
                StackProbe.check();
                access.barrier().beforeRead(object, address, length);
            }
        }
        Memory.read(address, to, toOffset, length);
    }

    @Override
    public void writeBytes(long object, long offset, byte[] from, int fromOffset, int length) {
        Objects.checkFromIndexSize(fromOffset, length, from.length);
        long address = object + offset;
        if (inside(address, length, quickWriteBytes)) {
            Memory.write(address, from, fromOffset, length);
            return;
        }
        check(object, address, length);
        StackProbe.check();
        Barrier barrier = writeBarrier();
        barrier.beforeWrite(object, address, length);
        Memory.write(address, from, fromOffset, length);
        barrier.afterWrite(object, address, length);
    }

    @Override
    public Frame frame() {
        context();
        if (frames == null) {
            frames = new FrameList(engine.roots());
        }
        return frames.open();
    }

    @Override
    public void park() {
        checkNotClosed();
        if (context != null && frames != null) {
            frames.beforePark();
        }
        leave();
    }

    @Override
    public void unpark() {
        checkNotClosed();
        if (context == null) {
            StackProbe.check();
            resume();
        }
    }

    @Override
    public void close() {
        if (!closed) {
            leave();
            if (frames != null) {
                frames.closeAll();
            }
            closed = true;
        }
    }

    /** Like {@link #unpark}, for a caller that has probed the stack. */
    void resume() {
        AllocationContext taken = world.enter();
        context = taken;
        access = engine.plan().access();
        long heapBytes = engine.verifying() ? 0 : reservedBytes;
        quickReadBytes = access.trapsReads() ? 0 : heapBytes;
        quickWriteBytes = access.trapsWrites() ? 0 : heapBytes;
        quickAllocator = engine.countsAllocations() ? null : taken.allocator;
        cardToSkip = access.cleaningCards() ? NO_CARD : CardTable.DIRTY;
        engine.retireIfExpired(taken);
        if (frames != null) {
            frames.catchUp();
        }
        if (pastLimit) {
            taken.due = true;
        }
    }

    long loadedRoot(long word) {
        if (!access.trapsReads()) {
            return word;
        }
        StackProbe.check();
        return access.barrier().loadedRoot(word);
    }

    Barrier barrier() {
        return access.barrier();
    }

    void noteWrite() {
        context().writes++;
    }

    private AllocationContext context() {
        AllocationContext held = context;
        if (held == null) {
            throw notRunning();
        }
        return held;
    }

    private void leave() {
        AllocationContext held = context;
        if (held == null) {
            return;
        }
        if (cardLost) {
            // No marking can end while this mutator runs, so now is soon enough.
            cards.markRange(base, engine.pages().address(engine.pages().frontier()));
            cardLost = false;
        }
        context = null;
        quickAllocator = null;
        quickReadBytes = 0;
        quickWriteBytes = 0;
        held.holder = null;
        world.left();
    }

    /**
     * The card-marking write barrier. Between cycles, a dirty card is left alone, so that threads do not fight over the
     * table's cache lines. A word that points nowhere in the heap can hide nothing from the marker, unless a mark
     * procedure reads it, though it may make garbage.
     */
    private void stored(long address, long value) {
        if (Memory.loadByte(cardBias + (address >>> CardTable.CARD_SHIFT)) != cardToSkip) {
            if (below(value - base, reservedBytes) || cards.wantsEveryStore()) {
                cards.mark(address);
            }
            noteWrite();
        }
    }

    private void storedAll(long address, long bytes) {
        int cardBytes = 1 << CardTable.CARD_SHIFT;
        for (long card = address & -cardBytes; card < address + bytes; card += cardBytes) {
            // Any of the words may be a pointer, as this one is.
            stored(card, address);
        }
    }

    private long tryBuffer(Layout layout, long bytes) {
        Allocator allocator = quickAllocator;
        return allocator != null && below(bytes, Allocator.MAX_BUFFERED_BYTES + 1)
                ? allocator.tryAllocate(layout, (int) bytes)
                : 0;
    }

    private long allocateSlowly(Layout layout, long bytes, boolean atSafepoint) {
        AllocationContext held = context();
        checkSize(bytes);
        StackProbe.check();
        try {
            return atSafepoint ? allocateAtSafepoint(layout, bytes) : allocateOnCredit(layout, bytes);
        } catch (StackOverflowError e) {
            world.failure = e;
            world.ended = true;
            held.due = true;
            throw e;
        }
    }

    private long allocateAtSafepoint(Layout layout, long bytes) {
        if (context().due) {
            attend();
        }
        ensureRoom(bytes);
        long object = tryBuffer(layout, bytes);
        return object != 0 ? object : refill(layout, bytes);
    }

    private long allocateOnCredit(Layout layout, long bytes) {
        long object = refill(layout, bytes);
        if (!engine.limit().fits(0)) {
            pastLimit = true;
            context().due = true;
        }
        return object;
    }

    private void ensureRoom(long bytes) {
        engine.statistics().report(context());
        if (!engine.limit().fits(bytes)) {
            engine.limit().makeRoom(this, room, bytes);
        }
    }

    private long refill(Layout layout, long bytes) {
        AllocationContext held = context();
        engine.limit().checkAddressable(bytes);
        if (layout.procedure() != null) {
            cards.markEveryStore();
        }
        long object = held.allocator.allocate(layout, bytes);
        engine.statistics().report(held);
        engine.prefaulter().keepAhead();
        if (engine.cycles().startIfDue() && engine.plan().wantsAssist()) {
            held.due = true;
        } else {
            held.unassistedBytes = 0;
        }
        return object;
    }

    /** The slow path of a safepoint. */
    private void attend() {
        AllocationContext held = context();
        held.due = false;
        engine.retireIfExpired(held);
        Safepoints safepoints = world.safepoints();
        if (safepoints.needsParking(held)
                || world.isEnded()
                || !access.equals(engine.plan().access())) {
            // Parking and resuming is all that a handshake asks, and it shows the collector this mutator's frames.
            if (frames != null) {
                frames.beforePark();
            }
            safepoints.answer(held);
            leave();
            resume();
        } else {
            engine.assists().offer(held);
        }
        if (pastLimit) {
            pastLimit = false;
            ensureRoom(0);
        }
    }

    private long loadSlowly(long object, long address) {
        check(object, address, Long.BYTES);
        if (!access.trapsReads()) {
            return Memory.loadAcquire(address);
        }
        Barrier barrier = access.barrier();
        AllocationContext held = context();
        try {
            barrier.beforeRead(object, address, Long.BYTES);
            return barrier.loaded(object, address, Memory.loadAcquire(address));
        } catch (StackOverflowError e) {
            // A stack probe for each load would cost more than the barrier, so an overflow here fails the heap.
            world.failure = e;
            world.ended = true;
            held.due = true;
            throw e;
        }
    }

    private void storeSlowly(long object, long address, long value) {
        check(object, address, Long.BYTES);
        StackProbe.check();
        Barrier barrier = writeBarrier();
        barrier.beforeWrite(object, address, Long.BYTES);
        Memory.storeRelease(address, value);
        stored(address, value);
        barrier.afterWrite(object, address, Long.BYTES);
    }

    private Barrier writeBarrier() {
        return access.trapsWrites() ? access.barrier() : Barrier.NONE;
    }

    private void check(long object, long address, long bytes) {
        context();
        engine.checkAccess(object, address, bytes);
    }

    private boolean inside(long address, long bytes, long heapBytes) {
        return below(address - base, heapBytes) && below(bytes, heapBytes - (address - base));
    }

    private static boolean below(long value, long limit) {
        return Long.compareUnsigned(value, limit) < 0;
    }

    private static void checkSize(long bytes) {
        if (bytes < 0) {
            throw new IllegalArgumentException("a size cannot be negative: " + bytes);
        }
    }

    private void checkNotClosed() {
        if (closed) {
            throw notRunning();
        }
    }

    private IllegalStateException notRunning() {
        if (world.isEnded()) {
            return world.endedException();
        }
        return new IllegalStateException(closed ? "the mutator is closed" : "the mutator is parked");
    }
}
