package dev.rootset.store.effect;

import dev.rootset.gc.Frame;
import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.store.conflict.WriteRecorder;
import dev.rootset.store.state.CommitLock;
import dev.rootset.store.state.ObjectList;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.state.Timeline;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Word;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Works out the version of a heap that a record leads to, in two stages. {@link #apply} changes only private tables,
 * so the result can still be dropped. {@link #order} numbers the new objects, installs the new bodies and makes it the
 * ordered version.
 */
public final class NextVersion implements AutoCloseable {
    private final ObjectSpace space;
    private final Mutator m;
    private final State base;
    private final Tables tables;
    private final TableEditor editor;
    private final boolean ahead;
    private final WriteRecorder written;
    private final Runnable step;

    private @Nullable WriteBatch batch;
    private Effect.@Nullable Stage numbered;
    private long epoch;
    private boolean upgrades;
    private long moreEvents;
    private long moreObjects;
    private List<Ordered.Run> discarded = List.of();

    private NextVersion(ObjectSpace space, Mutator m, boolean ahead, WriteRecorder written, Runnable step) {
        assert space.lock().isHeld();
        Timeline.Version ordered = space.timeline().openOrdered(m);
        this.space = space;
        this.m = m;
        this.base = ordered.state();
        this.tables = ordered.tables();
        this.ahead = ahead;
        this.written = written;
        this.step = step;
        long revision = ahead ? TableEditor.UNKNOWN_REVISION : base.revision() + 1;
        this.editor = new TableEditor(tables, revision, written, step);
    }

    /**
     * Begins a version for a caller that holds the commit lock until it is done.
     *
     * @param written hears the key of each object and table entry that changes
     * @param step runs after each such change
     */
    public static NextVersion underLock(ObjectSpace space, Mutator m, WriteRecorder written, Runnable step) {
        return new NextVersion(space, m, false, written, step);
    }

    /**
     * Begins a version for a caller that releases the commit lock meanwhile. That caller must have staged the fresh
     * objects, and it must itself install the new bodies and bring the {@link #tables} up to date.
     */
    public static NextVersion ahead(ObjectSpace space, Mutator m, WriteRecorder written, Runnable step) {
        NextVersion next = new NextVersion(space, m, true, written, step);
        next.tables.stopRecording();
        return next;
    }

    public Tables tables() {
        return tables;
    }

    public void apply(Effect effect) {
        switch (effect) {
            case Effect.Write(WriteBatch write, long nowMillis) -> {
                batch = write;
                moreObjects = write.freshCount();
                if (!write.isStaged() && write.freshCount() > 0) {
                    numbered = new Effect.Stage(write.fresh, 0, Math.toIntExact(write.freshCount()));
                }
                for (long i = 0; i < write.changedCount(); i++) {
                    written.write(Node.number(m, write.changedObject(i)));
                    step.run();
                }
                editor.change(write, nowMillis, base.nextSerial());
            }
            case Effect.Deaths(KeyRanges serials, long buried) -> {
                moreObjects = -buried;
                written.bury(serials);
                moreEvents = editor.announce(serials, base.nextEvent());
            }
            case Effect.Begin(long newEpoch, long nowMillis) -> {
                epoch = newEpoch;
                while (tables.size(Tables.STAGED) > 0) {
                    discard(Word.integer(tables.at(Tables.STAGED, 0, 0)));
                }
                editor.grace(nowMillis, Long.MAX_VALUE);
            }
            case Effect.Upgrade _ -> upgrades = true;
            case Effect.Grace(long nowMillis, long mostMillis) -> editor.grace(nowMillis, mostMillis);
            case Effect.Forget(long nowMillis) -> editor.forget(nowMillis);
            case Effect.Part(long key) -> tables.put(Tables.STAGED, Word.ofInteger(key), Word.EMPTY, Word.NONE);
            case Effect.Stage stage -> {
                numbered = stage;
                tables.put(Tables.STAGED, Word.ofInteger(base.nextSerial()), listOf(stage), Word.NONE);
            }
            case Effect.Discard(List<Long> keys) -> keys.forEach(this::discard);
            case Effect.Last(Effect whole, List<Long> keys) -> {
                for (long key : keys) {
                    tables.removeAt(Tables.STAGED, stagedIndexOf(key));
                    step.run();
                }
                apply(whole);
            }
        }
    }

    /** Makes this the ordered version. {@code objectStep} runs after the work on each object. */
    public Ordered order(Runnable objectStep) {
        assert space.lock().isHeld();
        assert !ahead || numbered == null : "objects are numbered in the order of the log";
        State before = space.timeline().ordered();
        long revision = before.revision() + (batch == null ? 0 : 1);
        try (Frame lists = m.frame()) {
            lists.push(numbered == null ? Word.EMPTY : number(numbered, before.nextSerial(), objectStep));
            lists.push(batch == null || ahead ? Word.EMPTY : install(batch, revision, objectStep));
            editor.date(revision);
            long serials = numbered == null ? 0 : numbered.count();
            State after = before.plus(revision - before.revision(), serials, moreEvents, moreObjects);
            after = epoch == 0 ? after : after.inNewEpoch(epoch);
            after = upgrades ? after.upgraded() : after;
            space.timeline().order(after, tables, lists.get(0), lists.get(1));
            boolean garbage = editor.mayHaveDropped() || (batch != null && batch.mayMakeGarbage());
            return new Ordered(after, before.nextSerial(), editor.created(), editor.lastLease(), discarded, garbage);
        }
    }

    @Override
    public void close() {
        editor.close();
        tables.close();
    }

    private long number(Effect.Stage objects, long firstSerial, Runnable objectStep) {
        for (int i = 0; i < objects.count(); i++) {
            Node.renumber(m, objects.objects().get(objects.from() + i), firstSerial + i, false);
            objectStep.run();
        }
        if (batch != null) {
            batch.renumberWeaks(objectStep);
        }
        return ObjectList.of(m, objects.objects(), objects.from(), objects.count(), 1, objectStep);
    }

    private long install(WriteBatch write, long revision, Runnable objectStep) {
        for (long i = 0; i < write.changedCount(); i++) {
            space.versions().install(m, write.changedObject(i), write.changedBody(i), revision);
            objectStep.run();
        }
        return ObjectList.of(m, write.changed, 0, write.changedCount(), 2, objectStep);
    }

    private long listOf(Effect.Stage stage) {
        return ObjectList.of(m, stage.objects(), stage.from(), stage.count(), 1, CommitLock.NO_STEP);
    }

    private void discard(long key) {
        long index = stagedIndexOf(key);
        if (key > 0) {
            if (discarded.isEmpty()) {
                discarded = new ArrayList<>();
            }
            discarded.add(new Ordered.Run(key, key + ObjectList.size(m, tables.at(Tables.STAGED, index, 1))));
        }
        tables.removeAt(Tables.STAGED, index);
    }

    private long stagedIndexOf(long key) {
        long index = tables.indexOf(Tables.STAGED, Word.ofInteger(key));
        if (index < 0) {
            throw new IllegalArgumentException("nothing is staged under " + key);
        }
        return index;
    }
}
