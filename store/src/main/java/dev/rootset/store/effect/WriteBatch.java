package dev.rootset.store.effect;

import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.util.List;

/**
 * A write before it commits: its fresh objects, an overlay of new bodies for stored ones, and the steps that say the
 * same for the journal. Nothing in it shows to anybody else, so a refused write is simply dropped. Its methods are not
 * safepoints unless they say so.
 */
public final class WriteBatch implements AutoCloseable {
    private static final List<Edit> EDITS = List.of(Edit.values());
    private static final List<Change> CHANGES = List.of(Change.values());

    final Spool fresh;
    /** Pairs of (stored object, its new body). */
    final Spool changed;
    /** Pairs of (weak cell, its fresh target). */
    final Spool freshWeaks;

    private final HeapAccess access;
    private final Mutator m;
    private final Scratch scratch;
    private final Steps<Edit> edits;
    private final Steps<Change> changes;
    private final Spool keyDonors;
    // For each changed serial, the index of its body in `changed`.
    private final LongMap overlay;
    private boolean mayHaveOrphans;
    private boolean mayMakeGarbage;
    private boolean staged;

    public WriteBatch(HeapAccess access) {
        this.access = access;
        this.m = access.mutator();
        this.scratch = access.newScratch();
        this.overlay = new LongMap(scratch);
        this.fresh = new Spool(m);
        this.changed = new Spool(m);
        this.freshWeaks = new Spool(m);
        this.keyDonors = new Spool(m);
        this.edits = new Steps<>(m, EDITS);
        this.changes = new Steps<>(m, CHANGES);
    }

    public Steps<Edit> edits() {
        return edits;
    }

    public Steps<Change> changes() {
        return changes;
    }

    /** Stored maps whose keys some of the batch's maps share. Replay shares them too, so it needs no more memory. */
    public Spool keyDonors() {
        return keyDonors;
    }

    public long freshCount() {
        return fresh.size();
    }

    public long fresh(long index) {
        return fresh.get(index);
    }

    public long freshWeakCount() {
        return freshWeaks.size() / 2;
    }

    /** How many stored objects get new bodies. */
    public long changedCount() {
        return changed.size() / 2;
    }

    public long changedObject(long index) {
        return changed.get(2 * index);
    }

    public long changedBody(long index) {
        return changed.get(2 * index + 1);
    }

    /** The body that the batch gives the stored object of a serial, or {@link Word#NONE}. */
    public long newBodyOf(long serial) {
        long at = overlay.get(serial);
        return at == 0 ? Word.NONE : changed.get(at);
    }

    public long create(Kind kind, long body) {
        long object = Node.fresh(m, fresh.size(), kind, body);
        fresh.add(object);
        return object;
    }

    public long weakTo(long object) {
        long cell = Node.weak(m, Node.number(m, object));
        if (Node.isFresh(m, object)) {
            Node.renumber(m, cell, Node.number(m, object), true);
            freshWeaks.add(cell);
            freshWeaks.add(object);
        }
        return cell;
    }

    /**
     * Changes an object. {@code place} is a key, an index as an integer word, or {@link Word#NULL}.
     *
     * @param body the object's body so far; not needed for {@link Edit#REPLACE}
     * @throws IllegalArgumentException if the edit does not fit the object
     */
    public void edit(Edit edit, long object, long body, long place, long value) {
        long newBody = edit == Edit.REPLACE ? value : edited(edit, Node.kind(m, object), body, place, value);
        boolean onlyAdds = edit == Edit.INSERT || (edit == Edit.PUT && Maps.size(m, newBody) > Maps.size(m, body));
        mayMakeGarbage |= !onlyAdds;
        if (Node.isFresh(m, object)) {
            Node.setBody(m, object, newBody);
            return;
        }
        edits.add(edit, object, place, value);
        long serial = Node.number(m, object);
        long at = overlay.get(serial);
        if (at != 0) {
            changed.set(at, newBody);
        } else {
            changed.add(object);
            overlay.put(serial, changed.add(newBody));
        }
    }

    /** Adds a change to the tables, and returns its index among the {@link #changes}. */
    public long change(Change change, long a, long b, long c) {
        return changes.add(change, a, b, c);
    }

    /** Notes that some fresh objects may be in no effect, such as those of a {@code test} or of a repeated key. */
    public void mayHaveOrphans() {
        mayHaveOrphans = true;
    }

    /** Notes that a fresh object may be garbage from the start. */
    public void mayHaveUnreachable() {
        mayMakeGarbage = true;
    }

    /** Whether its edits may make garbage of anything, or some of its fresh objects may be garbage from the start. */
    boolean mayMakeGarbage() {
        return mayMakeGarbage || freshWeakCount() > 0;
    }

    /** Ends the preparation, and fixes the order of the fresh objects. A safepoint. */
    public void seal() {
        if (mayHaveOrphans && fresh.size() > 0) {
            new Orphans(this, access, scratch).drop();
        }
    }

    /** The effect that gives serials to some of the fresh objects ahead of the write. */
    public Effect.Stage stage(long from, int count) {
        staged = true;
        return new Effect.Stage(fresh, from, count);
    }

    /** Takes an object that an earlier record has staged as the next fresh one. */
    public void adoptStaged(long object) {
        staged = true;
        fresh.add(object);
    }

    /** Whether the fresh objects get their serials from earlier records. */
    public boolean isStaged() {
        return staged;
    }

    /** Gives each weak reference to a fresh object that object's present number. {@code step} may be a safepoint. */
    public void renumberWeaks(Runnable step) {
        for (long i = 0; i < freshWeaks.size(); i += 2) {
            long target = freshWeaks.get(i + 1);
            Node.renumber(m, freshWeaks.get(i), Node.number(m, target), Node.isFresh(m, target));
            step.run();
        }
    }

    /** Works whether the mutator is running or parked. */
    @Override
    public void close() {
        fresh.close();
        changed.close();
        freshWeaks.close();
        keyDonors.close();
        edits.close();
        changes.close();
        scratch.close();
    }

    private long edited(Edit edit, Kind kind, long body, long place, long value) {
        if (edit == Edit.PUT || edit == Edit.DELETE) {
            require(kind == Kind.MAP && Text.is(m, place), edit);
            if (edit == Edit.PUT) {
                return Maps.put(m, access.shapes(), body, place, value);
            }
            long index = Maps.indexOf(m, body, place);
            require(index >= 0, edit);
            return Maps.remove(m, access.shapes(), body, index);
        }
        require(kind == Kind.ARRAY && Word.isInteger(place), edit);
        long index = Word.integer(place);
        require(index >= 0 && index < Tree.size(m, body) + (edit == Edit.INSERT ? 1 : 0), edit);
        return edit == Edit.INSERT
                ? Tree.insert(m, body, 1, index, value, Word.NONE, Word.NONE)
                : edit == Edit.SET
                        ? Tree.set(m, body, index, value, Word.NONE, Word.NONE)
                        : Tree.remove(m, body, index);
    }

    private static void require(boolean fits, Edit edit) {
        if (!fits) {
            throw new IllegalArgumentException(edit + " does not fit its object");
        }
    }
}
