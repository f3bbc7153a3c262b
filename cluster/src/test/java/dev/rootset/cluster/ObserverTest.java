package dev.rootset.cluster;

import static dev.rootset.cluster.TestCluster.await;
import static dev.rootset.cluster.TestCluster.get;
import static dev.rootset.cluster.TestCluster.largeJson;
import static dev.rootset.cluster.TestCluster.put;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.Store;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.Write;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a node tells its observer, which here forgets a closed heap as the service's meters do. */
class ObserverTest implements StoreObserver {
    private static final String HEAP = Store.DEFAULT_HEAP;

    private final List<Long> syncNanos = new CopyOnWriteArrayList<>();
    private final Set<String> failingHeaps = ConcurrentHashMap.newKeySet();

    @TempDir
    Path folder;

    @Test
    void commitsAreTimedAndAFailedLogIsReportedUntilItWorksAgain() throws IOException {
        try (TestCluster cluster = new TestCluster(folder, 1)) {
            cluster.observers.put("n1", this);
            ClusterStore node = cluster.startAll().node("n1");
            put(node, HEAP, "first", "0");
            int before = syncNanos.size();
            put(node, HEAP, "kept", "1");
            assertThat(syncNanos).hasSizeGreaterThan(before).allMatch(nanos -> nanos > 0);
            assertThat(failingHeaps).isEmpty();

            // With a file in place of its folder, the log can neither begin a segment nor be opened again.
            Path logs = cluster.groupFolder("n1", HEAP).resolve("current");
            Path aside = Files.move(logs, folder.resolve("aside"));
            Files.createFile(logs);
            await().until(() -> isRefused(node, largeJson(5 << 20)));
            await().until(() -> failingHeaps.equals(Set.of(HEAP)));

            Files.delete(logs);
            Files.move(aside, logs);
            await().until(failingHeaps::isEmpty);
            assertThat(get(node, HEAP, "kept", Format.PLAIN)).isEqualTo("1");
        }
    }

    @Override
    public void journalSynced(String heap, long nanos) {
        syncNanos.add(nanos);
    }

    @Override
    public void journalFailing(String heap, boolean failing) {
        if (failing) {
            failingHeaps.add(heap);
        } else {
            failingHeaps.remove(heap);
        }
    }

    @Override
    public void closed(String heap) {
        failingHeaps.remove(heap);
    }

    private static boolean isRefused(Store store, String json) {
        try {
            store.heap(HEAP).write(new Write.PutRoot("large", Body.of(json, Format.PLAIN), null, null, Condition.NONE));
            return false;
        } catch (StoreException e) {
            assertThat(e.code()).isIn(ErrorCode.UNAVAILABLE, ErrorCode.OUTCOME_UNKNOWN);
            return true;
        }
    }
}
