package dev.rootset.cluster.raft;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLog;
import org.apache.ratis.util.AwaitToRun;

/**
 * The thread that trims a log's cache. Ratis 3.3.0 closes a log by taking its write lock and then joining this thread,
 * which never ends if it is waiting for that lock. So it is stopped beforehand, for which Ratis has no public way.
 */
final class LogCacheEvictor {
    private static final VarHandle THREAD = find();

    private LogCacheEvictor() {}

    /** Stops the thread. The caller must hold none of the log's locks. */
    static void stop(RaftLog log) {
        ((AwaitToRun) THREAD.get((SegmentedRaftLog) log)).close();
    }

    /** Wakes the thread. Ratis wakes it only when a segment ends, at which time that segment cannot be dropped yet. */
    static void wake(RaftLog log) {
        ((AwaitToRun) THREAD.get((SegmentedRaftLog) log)).signal();
    }

    private static VarHandle find() {
        try {
            return MethodHandles.privateLookupIn(SegmentedRaftLog.class, MethodHandles.lookup())
                    .findVarHandle(SegmentedRaftLog.class, "cacheEviction", AwaitToRun.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("this version of Ratis trims its log's cache in another way", e);
        }
    }
}
