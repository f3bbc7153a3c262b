package dev.rootset.cluster.raft;

import static org.awaitility.Awaitility.await;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.file.SystemDisk;
import dev.rootset.store.journal.Journal;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.apache.ratis.server.raftlog.RaftLogBase;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LogCacheEvictorTest implements Tenant {
    @TempDir
    Path folder;

    /** The read lock keeps the closing from the write lock, under which Ratis itself would wait for the thread. */
    @Test
    void itHasEndedBeforeTheClosingLogTakesItsLock() throws Exception {
        Member self = Member.onNewDisk("n1");
        InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        RaftConfig config = new RaftConfig(self, anyPort, new Timeouts(Duration.ofSeconds(1)), 1 << 20);
        UUID group = UUID.randomUUID();
        ReplicaFolders folders = new ReplicaFolders(new SystemDisk(), folder);
        folders.begin(group, Admission.NOT_NEEDED);
        folders.recover(group);
        try (RaftNode node = new RaftNode(config, folders, null, null, _ -> {})) {
            node.start();
            node.open(group, "it", List.of(), this);
            Thread evictor = Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().matches(self + ".*cacheEviction.*"))
                    .findAny()
                    .orElseThrow();

            Thread closer;
            try (var _ = ((RaftLogBase) node.replica(group).division().log()).readLock()) {
                closer = Thread.ofPlatform().start(() -> node.close(group));
                await().atMost(Duration.ofMinutes(1)).until(() -> !evictor.isAlive());
            }
            closer.join();
        }
    }

    @Override
    public HeapSettings settings() {
        return new HeapSettings("it", "", 0);
    }

    @Override
    public int format() {
        return 2;
    }

    @Override
    public void open(Journal journal) {}

    @Override
    public void close() {}
}
