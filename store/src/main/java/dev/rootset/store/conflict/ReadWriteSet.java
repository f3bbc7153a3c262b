package dev.rootset.store.conflict;

import dev.rootset.gc.KeyRanges;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.RadixSort;
import dev.rootset.store.scratch.Scratch;
import java.util.Arrays;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** A transaction's read set and write set, as {@link Keys}. */
public final class ReadWriteSet implements WriteRecorder, AutoCloseable {
    /** A write set of up to this many keys is too small to be worth charging or sorting in steps. */
    private static final int FEW_KEYS = 2_048;

    private final Scratch scratch;
    private final LongSet reads;
    private final LongArray writes;
    private int owners = 1;
    private byte @Nullable [] readPrefix;
    private @Nullable RootNames changedRoots;
    private @Nullable KeyRanges dead;

    public ReadWriteSet(RequestBudget budget) {
        scratch = new Scratch(budget);
        reads = new LongSet(scratch);
        writes = new LongArray(scratch);
    }

    public void read(long key) {
        reads.add(key);
    }

    /**
     * Records a range read of the roots that have a prefix. This must come before the transaction's first safepoint,
     * and only once.
     */
    public void readRoots(byte[] prefix) {
        assert readPrefix == null;
        readPrefix = prefix;
    }

    public boolean readsRange() {
        return readPrefix != null;
    }

    @Override
    public void write(long key) {
        writes.add(key);
    }

    @Override
    public void changeRoot(byte[] name) {
        changedRoots = changedRoots == null ? new RootNames() : changedRoots;
        changedRoots.add(name);
    }

    @Override
    public void bury(KeyRanges serials) {
        dead = serials;
        write(Keys.DEATHS);
    }

    /** The read set. The caller must not change it. */
    public LongSet reads() {
        return reads;
    }

    /** Whether the transaction is a blind write: it has read nothing, and so is valid whatever came before it. */
    public boolean isBlind() {
        return reads.size() == 0 && readPrefix == null;
    }

    /**
     * Whether a key is in the read set. Any thread may call this and the next two methods, once the transaction reads
     * no more.
     */
    public boolean hasRead(long key) {
        return reads.containsShared(key);
    }

    public boolean hasReadAny(LongPredicate test) {
        return reads.anyMatch(test);
    }

    /** Whether a commit's write set overlaps the read set. It takes {@link #costOfMeeting} lookups. */
    public boolean meets(WriteSet written) {
        if (meetsRange(written)) {
            return true;
        }
        if (reads.size() < written.size()) {
            return reads.anyMatch(written::contains);
        }
        for (int i = 0; i < written.size(); i++) {
            if (reads.containsShared(written.key(i))) {
                return true;
            }
        }
        return false;
    }

    boolean meetsRange(WriteSet written) {
        RootNames roots = written.roots();
        return readPrefix != null && roots != null && roots.mayHave(readPrefix);
    }

    public long costOfMeeting(WriteSet written) {
        return Math.min(reads.size(), written.size()) + (readPrefix == null ? 0 : 1);
    }

    /** What has been written so far. {@code step} runs often if that is much, and may be a safepoint. */
    public WriteSet writeSet(Runnable step) {
        if (writes.size() == 0) {
            return WriteSet.NONE;
        }
        if (writes.size() <= FEW_KEYS) {
            long[] keys = new long[(int) writes.size()];
            Arrays.setAll(keys, writes::get);
            Arrays.sort(keys);
            return new WriteSet(keys, changedRoots, dead);
        }
        scratch.chargeHeap(writes.size() * Long.BYTES);
        long[] keys = new long[Math.toIntExact(writes.size())];
        LongArray sorted = RadixSort.sort(writes, 0, scratch, step);
        for (int i = 0; i < keys.length; i++) {
            keys[i] = sorted.get(i);
            step.run();
        }
        return new WriteSet(keys, changedRoots, dead);
    }

    /** Counts what is written as read too, so that any other write of it is a conflict. */
    public void readAlso(WriteSet written, Runnable step) {
        for (int i = 0; i < written.size(); i++) {
            if (!Keys.isTable(written.key(i))) {
                reads.add(written.key(i));
            }
            step.run();
        }
    }

    /** Increments the reference count. Each owner must call {@link #close}. */
    ReadWriteSet retain() {
        owners++;
        return this;
    }

    @Override
    public void close() {
        if (--owners == 0) {
            scratch.close();
        }
    }
}
