package dev.rootset.store.effect;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongArray;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.Bodies;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;

/** Drops the fresh objects that no step of a batch reaches and no label names, so that they never get an id. */
final class Orphans {
    private final WriteBatch batch;
    private final HeapAccess access;
    private final Mutator m;
    private final LongSet kept;
    private final LongArray queue;

    Orphans(WriteBatch batch, HeapAccess access, Scratch scratch) {
        this.batch = batch;
        this.access = access;
        this.m = access.mutator();
        this.kept = new LongSet(scratch);
        this.queue = new LongArray(scratch);
    }

    /** A safepoint. */
    void drop() {
        try (Frame body = m.frame()) {
            body.push(Word.NONE);
            keepNamed(body);
            for (long next = 0; next < queue.size(); next++) {
                long object = batch.fresh.get(queue.get(next));
                keepEntries(Node.kind(m, object), Node.rawBody(m, object), body);
            }
        }
        long count = 0;
        for (long index = 0; index < batch.fresh.size(); index++) {
            if (kept.contains(index)) {
                Node.renumber(m, batch.fresh.get(index), count, true);
                batch.fresh.set(count++, batch.fresh.get(index));
            }
            access.safepoint();
        }
        batch.fresh.truncate(count);
        batch.renumberWeaks(access::safepoint);
    }

    private void keepNamed(Frame body) {
        for (long index = 0; index < batch.fresh.size(); index++) {
            if (Node.isLabelled(m, batch.fresh.get(index))) {
                keep(batch.fresh.get(index));
            }
            access.safepoint();
        }
        for (long i = 1; i < batch.freshWeaks.size(); i += 2) {
            keep(batch.freshWeaks.get(i));
            access.safepoint();
        }
        Steps<Edit> edits = batch.edits();
        for (long step = 0; step < edits.size(); step++) {
            if (edits.kind(step) == Edit.REPLACE) {
                keepEntries(Node.kind(m, edits.word(step, 0)), edits.word(step, 2), body);
            } else {
                keep(edits.word(step, 2));
            }
            access.safepoint();
        }
        for (long step = 0; step < batch.changes().size(); step++) {
            keep(batch.changes().word(step, 0));
            keep(batch.changes().word(step, 1));
            access.safepoint();
        }
    }

    private void keepEntries(Kind kind, long entries, Frame body) {
        body.set(0, entries);
        for (long i = 0, size = kind == Kind.BLOB ? 0 : Bodies.size(m, kind, entries); i < size; i++) {
            keep(Bodies.valueAt(m, kind, body.get(0), i));
            access.safepoint();
        }
    }

    private void keep(long value) {
        if (Node.isObject(m, value) && Node.isFresh(m, value) && kept.add(Node.number(m, value))) {
            queue.add(Node.number(m, value));
        }
    }
}
