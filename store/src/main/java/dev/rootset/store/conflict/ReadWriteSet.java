package dev.rootset.store.conflict;

import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.RadixSort;
import dev.rootset.store.scratch.Scratch;
import java.util.Arrays;
import java.util.function.LongPredicate;

/** What one transaction has read and what it changes, as {@link Keys}. */
public final class ReadWriteSet implements AutoCloseable {
    /** Up to here, a write set is too small to be worth charging or sorting in steps. */
    private static final int FEW_KEYS = 2_048;

    private final Scratch scratch;
    private final LongSet reads;
    private final LongArray writes;
    private int owners = 1;

    public ReadWriteSet(RequestBudget budget) {
        scratch = new Scratch(budget);
        reads = new LongSet(scratch);
        writes = new LongArray(scratch);
    }

    public void read(long key) {
        reads.add(key);
    }

    public void write(long key) {
        writes.add(key);
    }

    /** Whether the transaction is valid whatever came before it. */
    public boolean isBlind() {
        return reads.size() == 0;
    }

    /** Any thread may ask this and the next two, once the transaction reads no more. */
    public boolean hasRead(long key) {
        return reads.containsShared(key);
    }

    public boolean hasReadAny(LongPredicate test) {
        return reads.anyMatch(test);
    }

    /** Whether a commit changed anything that was read. It takes {@link #costOfMeeting} lookups. */
    public boolean meets(WriteSet written) {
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

    public long costOfMeeting(WriteSet written) {
        return Math.min(reads.size(), written.size());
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
            return new WriteSet(keys);
        }
        scratch.chargeHeap(writes.size() * Long.BYTES);
        long[] keys = new long[Math.toIntExact(writes.size())];
        LongArray sorted = RadixSort.sort(writes, 0, scratch, step);
        for (int i = 0; i < keys.length; i++) {
            keys[i] = sorted.get(i);
            step.run();
        }
        return new WriteSet(keys);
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

    /** Adds an owner, who must close it too. */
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
