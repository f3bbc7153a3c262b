package dev.rootset.store.write;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.Format;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.effect.Edit;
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
    public void run(Request request, Subject subject) {
        Draft draft = request.draft;
        Frame stack = request.stack;
        draft.mayHaveOrphans();
        long first = draft.freshCount();
        if (topId != null) {
            request.grows();
            subject.read(request, format, topId);
            subject.assign(request);
            return;
        }
        request.decoding().decoder().read(request.decoding().in(), format);
        int patch = stack.size() - 1;
        if (Node.is(request.m, stack.get(subject.slot()), Kind.MAP) && merges(request.m, stack.get(patch), first)) {
            merge(request, stack.get(subject.slot()), stack.pop(), first);
            return;
        }
        request.grows();
        if (merges(request.m, stack.get(patch), first)) {
            merge(request, stack.get(patch), stack.get(patch), first);
        }
        subject.assign(request);
    }

    /** A map merged into itself loses its nulls, which is what merging it into nothing would give. */
    private static void merge(Request request, long target, long patch, long first) {
        Mutator m = request.m;
        try (Frame levels = m.frame()) {
            descend(request.draft, levels, target, patch);
            while (levels.size() > 0) {
                int level = levels.size() - SLOTS;
                long index = Word.integer(levels.get(level + NEXT));
                long entries = levels.get(level + ENTRIES);
                if (index == Maps.size(m, entries)) {
                    levels.truncate(level);
                    continue;
                }
                levels.set(level + NEXT, Word.ofInteger(index + 1));
                entry(request, levels, Maps.keyAt(m, entries, index), Maps.valueAt(m, entries, index), first);
                m.poll();
            }
        }
    }

    private static void entry(Request request, Frame levels, long key, long value, long first) {
        Draft draft = request.draft;
        Mutator m = request.m;
        long target = levels.get(levels.size() - SLOTS + TARGET);
        long current = Maps.get(m, draft.body(target), key);
        if (value == Word.NULL) {
            if (current != Word.NONE) {
                draft.edit(Edit.DELETE, target, key, Word.NULL);
            }
            return;
        }
        boolean merges = merges(m, value, first);
        if (current != value && !(merges && current != Word.NONE && Node.is(m, current, Kind.MAP))) {
            request.grows();
            draft.edit(Edit.PUT, target, key, value);
            current = value;
        }
        if (merges) {
            descend(draft, levels, current, value);
        }
    }

    private static void descend(Draft draft, Frame levels, long target, long patch) {
        levels.push(target);
        levels.push(draft.body(patch));
        levels.push(Word.ofInteger(0));
    }

    /** Whether a value is a map that the patch spelled in none of the graph format's forms. */
    private static boolean merges(Mutator m, long value, long first) {
        return Node.is(m, value, Kind.MAP)
                && Node.isFresh(m, value)
                && Node.number(m, value) >= first
                && !Node.isLabelled(m, value);
    }
}
