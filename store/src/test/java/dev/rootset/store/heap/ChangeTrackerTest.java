package dev.rootset.store.heap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Format;
import dev.rootset.store.Reading;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.read.ChangeTracker;
import dev.rootset.store.read.ReadPlan;
import dev.rootset.store.request.Selection;
import dev.rootset.store.scratch.LongSet;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.Transaction;
import java.lang.reflect.Field;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Steps a tracker by hand, to force an order of events that a watch meets only in a race. */
class ChangeTrackerTest {
    @Test
    void theEtagCountsADeathThatTheTrackerHasNotHeardOf() throws Exception {
        Selection selection = Watcher.graph("holder", Format.GRAPH);
        try (TestHeap store = TestHeap.verifying("generational", 0);
                Scratch scratch = Scratch.unlimited();
                ChangeTracker tracker =
                        new ChangeTracker(ReadPlan.of(selection, JsonEncoding.INSTANCE), RequestBudget.unlimited())) {
            store.put("target", "{}");
            store.putGraph("holder", "{'n':0,'weak':{'$weak':'root:target'}}");
            try (Transaction txn = Transaction.read(spaceOf(store))) {
                tracker.advance(txn, null, scratch);
            }
            store.patch("holder", "{'n':1}");
            store.delete("target");
            store.collect();
            LongSet onlyEdits = new LongSet(scratch);
            LongStream.rangeClosed(1, 10).forEach(onlyEdits::add);

            String etag;
            try (Transaction txn = Transaction.read(spaceOf(store))) {
                etag = ((ChangeTracker.Advanced) tracker.advance(txn, onlyEdits, scratch)).etag();
            }

            try (Reading read =
                    store.heap.read(selection, JsonEncoding.INSTANCE, null).reading()) {
                assertThat(etag).isEqualTo(read.head().etag());
            }
        }
    }

    private static ObjectSpace spaceOf(TestHeap store) throws ReflectiveOperationException {
        Field space = GraphHeap.class.getDeclaredField("space");
        space.setAccessible(true);
        return (ObjectSpace) space.get(store.heap);
    }
}
