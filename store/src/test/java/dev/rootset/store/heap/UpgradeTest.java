package dev.rootset.store.heap;

import static dev.rootset.store.heap.TestHeap.MB;
import static dev.rootset.store.heap.TestHeap.assertRefused;
import static dev.rootset.store.heap.TestHeap.plainBody;
import static dev.rootset.store.heap.TestHeap.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.budget.MemoryBudget;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.journal.StateMachine;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A heap whose journal still has a reader of format 1, and then no longer. */
class UpgradeTest {
    private static final HeapSettings SETTINGS = new HeapSettings("test", "generational", 128 * MB);
    private static final String MANY_OBJECTS = "[" + String.join(",", Collections.nCopies(40_000, "[1]")) + "]";

    private final RecordingJournal journal = new RecordingJournal(true, true);

    @AutoClose
    private final GraphHeap leader = new GraphHeap(SETTINGS, HeapOptions.DEFAULTS, journal);

    @BeforeEach
    void leadInFormat1() {
        journal.format = 1;
        journal.start(leader.stateMachine());
    }

    @Test
    void writesThatWouldNeedNewKindsOfRecordUseTheOldOnesUntilTheUpgrade() {
        assertThat(kindsLoggedByEveryNewFeature()).isSubsetOf(1, 2, 3);
        journal.format = 2;
        leader.upgradeIfDue();
        assertThat(leader.format()).isEqualTo(2);
        assertThat(kindsLoggedByEveryNewFeature()).contains(4, 5, 7, 10);
    }

    @Test
    void aClientsWriteThatIsTooLargeForOneRecordWaits() {
        Write large = new Write.CreateBlob(new ByteArrayInputStream(new byte[9 << 20]), null);
        try (RequestBudget budget = MemoryBudget.forJavaHeap(1L << 30).open(() -> false)) {
            assertRefused(ErrorCode.UNAVAILABLE, "upgraded", () -> budget.bind(() -> leader.write(large)));
        }
        assertThat(put("later", "[1]").revision()).isOne();
    }

    @Test
    void replicasThatLoadedCheckpointsOfFormat1AgreeOnEtagsAfterTheUpgrade() throws IOException {
        put("early", "[1]");
        put("scalar", "2");
        // A term that issues no serial, and then one that has issued nothing yet.
        for (int term = 0; term < 2; term++) {
            put("scalar", "3");
            journal.depose();
            journal.lead();
        }
        ByteArrayOutputStream checkpoint = new ByteArrayOutputStream();
        long position;
        try (StateMachine.Checkpoint open = leader.stateMachine().checkpoint()) {
            assertThat(open.format()).isOne();
            position = open.position();
            open.writeTo(checkpoint);
        }
        try (GraphHeap follower = new GraphHeap(SETTINGS, HeapOptions.DEFAULTS, RecordingJournal.following(journal))) {
            follower.stateMachine()
                    .restore(position, new ByteArrayInputStream(checkpoint.toByteArray()), Long.MAX_VALUE);
            assertThat(etag(follower, "early")).isNotEqualTo(etag(leader, "early"));
            journal.format = 2;
            leader.upgradeIfDue();
            put("late", "[4]");
            while (position < journal.records.size()) {
                byte[] record = journal.records.get((int) position++);
                follower.stateMachine().replay(position, new ByteArrayInputStream(record));
            }
            for (String root : List.of("early", "scalar", "late")) {
                assertThat(etag(follower, root)).isEqualTo(etag(leader, root));
                assertThat(text(follower.read(read(root)))).isEqualTo(text(leader.read(read(root))));
            }
        }
    }

    /** Returns the first byte of each record so far. */
    private List<Integer> kindsLoggedByEveryNewFeature() {
        put("many", MANY_OBJECTS);
        put("maps", "{'a':{'x':1,'y':2}}");
        leader.write(new Write.Patch(
                new Target.Root("maps"),
                Write.PatchKind.BY_SHAPE,
                plainBody("[{'op':'copy','from':'/a','path':'/b'}]"),
                Condition.NONE));
        leader.write(new Write.PutRoot("timed", plainBody("[]"), null, 60L, Condition.NONE));
        assertThat(text(leader.read(Read.of(new Target.Root("many"), Format.PLAIN))))
                .isEqualTo(MANY_OBJECTS);
        put("many", "null");
        leader.collect(CycleKind.FULL);
        return List.copyOf(journal.records).stream()
                .map(record -> (int) record[0])
                .distinct()
                .toList();
    }

    private WriteResult put(String root, String json) {
        return leader.write(new Write.PutRoot(root, plainBody(json), null, null, Condition.NONE));
    }

    private static Read read(String root) {
        return Read.of(new Target.Root(root), Format.GRAPH);
    }

    private static String etag(GraphHeap heap, String root) {
        try (Reading reading = heap.read(read(root))) {
            return reading.head().etag();
        }
    }
}
