package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.Format;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import org.jspecify.annotations.Nullable;

/**
 * Merge Patch (RFC 7386). The patch is decoded into the heap like any value. Its plain maps are then merged in document
 * order, and whatever else it holds replaces what was there.
 *
 * @param topId the {@code $id} at its top, which makes the whole patch a replacement
 */
record MergePatch(Format format, @Nullable String topId) implements Patch {
    // Each level of the merge has these slots.
    private static final int TARGET = 0;
    private static final int ENTRIES = 1;
    private static final int NEXT = 2;
    private static final int SLOTS = 3;

    @Override
    public void run(WriteContext context, PatchTarget target) {
        Transaction txn = context.txn;
        Frame stack = context.stack;
        txn.mayHaveOrphans();
        long first = txn.freshCount();
        if (topId != null) {
            target.read(context, format, topId);
            target.assign(context);
            return;
        }
        context.decoding().decoder().read(context.decoding().in(), format);
        int patch = stack.size() - 1;
        if (Node.is(context.m, stack.get(target.slot()), Kind.MAP) && merges(context.m, stack.get(patch), first)) {
            merge(context, stack.get(target.slot()), stack.pop(), first);
            return;
        }
        if (merges(context.m, stack.get(patch), first)) {
            merge(context, stack.get(patch), stack.get(patch), first);
        }
        target.assign(context);
    }

    /** A map merged into itself loses its nulls, which is what merging it into nothing would give. */
    private static void merge(WriteContext context, long target, long patch, long first) {
        Mutator m = context.m;
        try (Frame levels = m.frame()) {
            descend(context.txn, levels, target, patch);
            while (levels.size() > 0) {
                int level = levels.size() - SLOTS;
                long index = Word.integer(levels.get(level + NEXT));
                long entries = levels.get(level + ENTRIES);
                if (index == Maps.size(m, entries)) {
                    levels.truncate(level);
                    continue;
                }
                levels.set(level + NEXT, Word.ofInteger(index + 1));
                entry(context, levels, Maps.keyAt(m, entries, index), Maps.valueAt(m, entries, index), first);
                context.txn.safepoint();
            }
        }
    }

    private static void entry(WriteContext context, Frame levels, long key, long value, long first) {
        Transaction txn = context.txn;
        Mutator m = context.m;
        long target = levels.get(levels.size() - SLOTS + TARGET);
        long current = Maps.get(m, txn.body(target), key);
        if (value == Word.NULL) {
            if (current != Word.NONE) {
                txn.edit(Edit.DELETE, target, key, Word.NULL);
            }
            return;
        }
        boolean merges = merges(m, value, first);
        if (current != value && !(merges && current != Word.NONE && Node.is(m, current, Kind.MAP))) {
            txn.edit(Edit.PUT, target, key, value);
            current = value;
        }
        if (merges) {
            descend(txn, levels, current, value);
        }
    }

    private static void descend(Transaction txn, Frame levels, long target, long patch) {
        levels.push(target);
        levels.push(txn.body(patch));
        levels.push(Word.ofInteger(0));
    }

    /** Whether a value is a map that the patch wrote in none of the graph format's forms, and that no name refers to. */
    private static boolean merges(Mutator m, long value, long first) {
        return Node.is(m, value, Kind.MAP)
                && Node.isFresh(m, value)
                && Node.number(m, value) >= first
                && !Node.isLabelled(m, value);
    }
}
