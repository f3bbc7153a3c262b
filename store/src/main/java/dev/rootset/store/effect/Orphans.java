package dev.rootset.store.effect;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;

/** Drops the fresh objects that no step of a draft reaches and no label names, so that they never get an id. */
final class Orphans {
    private final Draft draft;
    private final Mutator m;
    private final LongSet kept;
    private final LongArray queue;

    Orphans(Draft draft, Scratch scratch) {
        this.draft = draft;
        this.m = draft.mutator();
        this.kept = new LongSet(scratch);
        this.queue = new LongArray(scratch);
    }

    /** A safepoint. */
    void drop() {
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            keepNamed(body);
            for (long next = 0; next < queue.size(); next++) {
                long object = draft.fresh.get(queue.get(next));
                keepEntries(Node.kind(m, object), Node.rawBody(m, object), body);
            }
        }
        long count = 0;
        for (long index = 0; index < draft.fresh.size(); index++) {
            if (kept.contains(index)) {
                Node.renumber(m, draft.fresh.get(index), count, true);
                draft.fresh.set(count++, draft.fresh.get(index));
            }
            m.poll();
        }
        draft.fresh.truncate(count);
        for (long i = 0; i < draft.freshWeaks.size(); i += 2) {
            Node.renumber(m, draft.freshWeaks.get(i), Node.number(m, draft.freshWeaks.get(i + 1)), true);
            m.poll();
        }
    }

    private void keepNamed(Frame body) {
        for (long index = 0; index < draft.fresh.size(); index++) {
            if (Node.isLabelled(m, draft.fresh.get(index))) {
                keep(draft.fresh.get(index));
            }
            m.poll();
        }
        for (long i = 1; i < draft.freshWeaks.size(); i += 2) {
            keep(draft.freshWeaks.get(i));
            m.poll();
        }
        Steps<Edit> edits = draft.edits();
        for (long step = 0; step < edits.size(); step++) {
            if (edits.kind(step) == Edit.REPLACE) {
                keepEntries(Node.kind(m, edits.word(step, 0)), edits.word(step, 2), body);
            } else {
                keep(edits.word(step, 2));
            }
            m.poll();
        }
        for (long step = 0; step < draft.changes().size(); step++) {
            keep(draft.changes().word(step, 0));
            keep(draft.changes().word(step, 1));
        }
    }

    private void keepEntries(Kind kind, long entries, Frame body) {
        body.set(0, entries);
        for (long i = 0, size = kind == Kind.BLOB ? 0 : Bodies.size(m, kind, entries); i < size; i++) {
            keep(Bodies.valueAt(m, kind, body.get(0), i));
            m.poll();
        }
    }

    private void keep(long value) {
        if (Node.isObject(m, value) && Node.isFresh(m, value) && kept.add(Node.number(m, value))) {
            queue.add(Node.number(m, value));
        }
    }
}
