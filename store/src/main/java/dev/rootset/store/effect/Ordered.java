package dev.rootset.store.effect;

import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.Lease;
import dev.rootset.store.state.ObjectList;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.State;
import dev.rootset.store.value.Node;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A record whose version is ordered, and that {@link #publish} makes visible once it is committed.
 *
 * @param state the state after it
 * @param firstSerial the serial of its first new object
 * @param created whether its last root or finalizer is new
 * @param lease the lease that it last put something under, granted or renewed
 * @param discarded the staged serials that will never have objects
 * @param mayMakeGarbage false if it only adds or renews, and so is no reason for a cycle
 */
public record Ordered(
        State state,
        long firstSerial,
        boolean created,
        @Nullable Lease lease,
        List<Run> discarded,
        boolean mayMakeGarbage) {
    /** The serials from {@code from}, inclusive, to {@code to}, exclusive. */
    public record Run(long from, long to) {}

    /**
     * Enters the new objects in the id index, which takes serials only in ascending order and so only committed ones,
     * makes the version visible, and prunes the version chains that it lengthened.
     *
     * @param step runs after the work on each object, and may be a safepoint
     */
    public void publish(ObjectSpace space, Mutator m, long position, Runnable step) {
        assert space.lock().isHeld();
        WeakTable index = space.ids().table();
        ObjectList.forEach(m, space.timeline().nextNewObjects(m), object -> {
            index.put(m, Node.number(m, object), object);
            step.run();
        });
        for (Run run : discarded) {
            index.remove(m, run.from(), run.to());
        }
        ObjectList.forEach(m, space.timeline().publish(m, state, position), object -> {
            space.versions().prune(m, object, state.revision());
            step.run();
        });
        if (mayMakeGarbage) {
            space.noteDrop();
        }
    }
}
