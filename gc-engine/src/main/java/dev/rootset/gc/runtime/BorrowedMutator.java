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
 * pooled is the {@link Seat}.
 *
 * <p>Each fast path has one range check. Parking, closing, barriers and verification all work by making it fail.
 */
final class BorrowedMutator implements Mutator {
    private static final byte NO_CARD = -1;
    // Writes between two spells of help, when a cycle cannot end for all the writing.
    private static final int WRITES_PER_HELP = 64;

    private final Engine engine;
    private final long base;
    private final long reservedBytes;
    private final CardTable cards;
    private final long cardBias;

    // These are set on taking a seat, since they change only in pauses.
    private @Nullable Seat seat;
    private Access access = Access.PLAIN;
    private long quickReadBytes;
    private long quickWriteBytes;
    private @Nullable Allocator quickAllocator;
    private byte cardToSkip;

    private @Nullable FrameList frames;
    private Room room = Room.REFUSE;
    private boolean pastLimit;
    private boolean closed;

    BorrowedMutator(Engine engine) {
        this.engine = engine;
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
        borrowed.seat();
        return borrowed;
    }

    @Override
    public long allocate(Layout layout, long bytes) {
        long object = seat().due ? 0 : tryBuffer(layout, bytes);
        return object != 0 ? object : allocateAtSafepoint(layout, bytes);
    }

    @Override
    public long allocateNow(Layout layout, long bytes) {
        long object = tryBuffer(layout, bytes);
        return object != 0 ? object : allocateOnCredit(layout, bytes);
    }

    @Override
    public void reserve(long bytes) {
        checkSize(bytes);
        poll();
        engine.ledger().report(seat());
        if (!engine.limit().fits(bytes)) {
            engine.limit().makeRoom(this, room, bytes);
        }
    }

    @Override
    public void poll() {
        if (seat().due) {
            attend();
        }
    }

    @Override
    public void room(Room atLimit) {
        room = Objects.requireNonNull(atLimit);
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
            Memory.store(address, value);
            stored(address, value);
        } else {
            storeSlowly(object, address, value);
        }
    }

    @Override
    public void storeRelease(long object, long index, long value) {
        long address = object + index * Long.BYTES;
        if (below(address - base, quickWriteBytes)) {
            Memory.storeRelease(address, value);
            stored(address, value);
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
            Memory.copy(source, target, bytes);
            for (long card = target & -(1L << CardTable.CARD_SHIFT);
                    card < target + bytes;
                    card += 1 << CardTable.CARD_SHIFT) {
                // Any of the words may be a pointer, as this one is.
                stored(card, target);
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
        Barrier barrier = writeBarrier();
        barrier.beforeWrite(object, address, length);
        Memory.write(address, from, fromOffset, length);
        barrier.afterWrite(object, address, length);
    }

    @Override
    public Frame frame() {
        seat();
        if (frames == null) {
            frames = new FrameList(engine.roots());
        }
        return frames.open();
    }

    @Override
    public void park() {
        checkNotClosed();
        if (seat != null && frames != null) {
            frames.beforePark();
        }
        leaveSeat();
    }

    @Override
    public void unpark() {
        checkNotClosed();
        if (seat != null) {
            return;
        }
        Seat taken = engine.world().enter();
        seat = taken;
        access = engine.plan().access();
        long heapBytes = engine.verifying() ? 0 : reservedBytes;
        quickReadBytes = access.trapsReads() ? 0 : heapBytes;
        quickWriteBytes = access.trapsWrites() ? 0 : heapBytes;
        quickAllocator = engine.countsAllocations() ? null : taken.allocator;
        cardToSkip = access.cleaningCards() ? NO_CARD : CardTable.DIRTY;
        engine.limit().dropBuffersIfChanged(taken);
        if (frames != null) {
            frames.catchUp();
        }
        if (pastLimit) {
            taken.due = true;
        }
    }

    @Override
    public void close() {
        if (!closed) {
            closed = true;
            if (frames != null) {
                frames.closeAll();
            }
            leaveSeat();
        }
    }

    long loadedRoot(long word) {
        return access.trapsReads() ? access.barrier().loadedRoot(word) : word;
    }

    Barrier barrier() {
        return access.barrier();
    }

    void noteWrite() {
        seat().writes++;
    }

    private Seat seat() {
        Seat held = seat;
        if (held == null) {
            throw notRunning();
        }
        return held;
    }

    private void leaveSeat() {
        Seat held = seat;
        if (held != null) {
            seat = null;
            quickAllocator = null;
            quickReadBytes = 0;
            quickWriteBytes = 0;
            engine.world().leave(held);
        }
    }

    /**
     * Between cycles, a dirty card is left alone, so that threads do not fight over the table's cache lines. A word that
     * points nowhere in the heap can hide nothing from the marker, though it may make garbage.
     */
    private void stored(long address, long value) {
        if (Memory.loadByte(cardBias + (address >>> CardTable.CARD_SHIFT)) != cardToSkip) {
            if (below(value - base, reservedBytes)) {
                cards.mark(address);
            }
            noteWrite();
        }
    }

    private long tryBuffer(Layout layout, long bytes) {
        Allocator allocator = quickAllocator;
        return allocator != null && below(bytes, Allocator.MAX_BUFFERED_BYTES + 1)
                ? allocator.tryAllocate(layout, (int) bytes)
                : 0;
    }

    /** The buffer is tried again, since each slow allocation during a cycle makes the next safepoint due. */
    private long allocateAtSafepoint(Layout layout, long bytes) {
        reserve(bytes);
        long object = tryBuffer(layout, bytes);
        return object != 0 ? object : allocateSlowly(layout, bytes);
    }

    private long allocateOnCredit(Layout layout, long bytes) {
        long object = allocateSlowly(layout, bytes);
        if (!engine.limit().fits(0)) {
            pastLimit = true;
            seat().due = true;
        }
        return object;
    }

    private long allocateSlowly(Layout layout, long bytes) {
        Seat held = seat();
        checkSize(bytes);
        engine.limit().checkAddressable(bytes);
        long object = held.allocator.allocate(layout, bytes);
        engine.ledger().report(held);
        if (engine.cycles().startIfDue()) {
            held.due = true;
        } else {
            held.unassistedBytes = 0;
        }
        return object;
    }

    private void attend() {
        Seat held = seat();
        held.due = false;
        engine.limit().dropBuffersIfChanged(held);
        long unassisted = held.unassistedBytes;
        held.unassistedBytes = 0;
        if (unassisted > 0) {
            engine.cycles().assist(unassisted);
        }
        World world = engine.world();
        if (world.writersMustHelp()) {
            held.due = true;
            if (held.writes - held.writesHelpedFor >= WRITES_PER_HELP) {
                held.writesHelpedFor = held.writes;
                engine.cycles().help();
            }
        }
        if (world.isStopping()
                || world.isEnded()
                || !access.equals(engine.plan().access())) {
            Pause pause = world.claimPause(held);
            park();
            if (pause != null) {
                engine.ledger().addCpu(world.run(pause));
            }
            unpark();
        }
        if (pastLimit) {
            pastLimit = false;
            reserve(0);
        }
    }

    private long loadSlowly(long object, long address) {
        check(object, address, Long.BYTES);
        Barrier barrier = access.trapsReads() ? access.barrier() : Barrier.NONE;
        barrier.beforeRead(object, address, Long.BYTES);
        return barrier.loaded(object, address, Memory.loadAcquire(address));
    }

    private void storeSlowly(long object, long address, long value) {
        check(object, address, Long.BYTES);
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
        seat();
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
        if (engine.world().isEnded()) {
            return engine.world().endedException();
        }
        return new IllegalStateException(closed ? "the mutator is closed" : "the mutator is parked");
    }
}
