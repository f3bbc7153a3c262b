package dev.rootset.store.effect;

import dev.rootset.gc.Mutator;
import dev.rootset.store.scratch.LongMap;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Maps;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.View;
import dev.rootset.store.value.Word;
import java.util.List;

/**
 * A write before it commits: its fresh objects, an overlay of new bodies for stored ones, and the steps that say the
 * same for the journal. Nothing in it shows to anybody else, so a refused write is simply dropped. Its methods are no
 * safepoints unless they say so.
 */
public final class Draft implements View, AutoCloseable {
    private static final List<Edit> EDITS = List.of(Edit.values());
    private static final List<Change> CHANGES = List.of(Change.values());

    final Spool fresh;

    /** Pairs of (stored object, its new body). */
    final Spool changed;

    /** Pairs of (weak cell, its fresh target). */
    final Spool freshWeaks;

    private final ObjectSpace space;
    private final Mutator m;
    private final Snapshot snapshot;
    private final Scratch scratch = new Scratch();
    private final Footprint footprint = new Footprint(scratch);
    private final Steps<Edit> edits;
    private final Steps<Change> changes;

    // For each changed serial, the index of its body in `changed`.
    private final LongMap overlay = new LongMap(scratch);
    private boolean mayHaveOrphans;

    public Draft(ObjectSpace space, Mutator m) {
        this.space = space;
        this.m = m;
        this.fresh = new Spool(m);
        this.changed = new Spool(m);
        this.freshWeaks = new Spool(m);
        this.edits = new Steps<>(m, EDITS);
        this.changes = new Steps<>(m, CHANGES);
        this.snapshot = space.snapshots().open(m);
    }

    @Override
    public Mutator mutator() {
        return m;
    }

    @Override
    public long body(long object) {
        if (Node.isFresh(m, object)) {
            return Node.rawBody(m, object);
        }
        long serial = Node.number(m, object);
        long at = overlay.get(serial);
        if (at != 0) {
            return changed.get(at);
        }
        footprint.read(serial);
        return snapshot.body(object);
    }

    public ObjectSpace space() {
        return space;
    }

    /** The state that the write starts from. */
    public Snapshot snapshot() {
        return snapshot;
    }

    /** For collections that last as long as the draft. */
    public Scratch scratch() {
        return scratch;
    }

    public Footprint footprint() {
        return footprint;
    }

    public Steps<Edit> edits() {
        return edits;
    }

    public Steps<Change> changes() {
        return changes;
    }

    public long freshCount() {
        return fresh.size();
    }

    public long fresh(long index) {
        return fresh.get(index);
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
     * @throws IllegalArgumentException if the edit does not fit the object
     */
    public void edit(Edit edit, long object, long place, long value) {
        long body = edit == Edit.REPLACE ? value : edited(edit, object, place, value);
        if (Node.isFresh(m, object)) {
            Node.setBody(m, object, body);
            return;
        }
        edits.add(edit, object, place, value);
        long serial = Node.number(m, object);
        long at = overlay.get(serial);
        if (at != 0) {
            changed.set(at, body);
        } else {
            changed.add(object);
            overlay.put(serial, changed.add(body));
            footprint.write(serial);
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

    /** Ends the preparation: fixes the numbers of the fresh objects and closes the snapshot. A safepoint. */
    public void seal() {
        snapshot.releaseTables();
        snapshot.close();
        if (mayHaveOrphans && fresh.size() > 0) {
            new Orphans(this, scratch).drop();
        }
    }

    /** Works whether the mutator is running or parked. */
    @Override
    public void close() {
        snapshot.releaseTables();
        snapshot.close();
        fresh.close();
        changed.close();
        freshWeaks.close();
        edits.close();
        changes.close();
        scratch.close();
    }

    private long edited(Edit edit, long object, long place, long value) {
        long body = body(object);
        if (edit == Edit.PUT || edit == Edit.DELETE) {
            require(Node.kind(m, object) == Kind.MAP && Text.is(m, place), edit);
            if (edit == Edit.PUT) {
                return Maps.put(m, space.shapes(), body, place, value);
            }
            long index = Maps.indexOf(m, body, place);
            require(index >= 0, edit);
            return Maps.remove(m, space.shapes(), body, index);
        }
        require(Node.kind(m, object) == Kind.ARRAY && Word.isInteger(place), edit);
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
