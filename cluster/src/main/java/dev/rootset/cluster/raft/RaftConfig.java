package dev.rootset.cluster.raft;

import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys.Log;
import org.apache.ratis.server.RaftServerConfigKeys.Rpc;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/**
 * What all the groups of a node have in common.
 *
 * @param timeouts the election timeout, in which four heartbeats are sent
 * @param checkpointBytes how much log calls for a checkpoint, unless the last one was larger
 */
public record RaftConfig(Member self, InetSocketAddress listenOn, Timeouts timeouts, long checkpointBytes) {

    /** After a crash, Ratis 3.3.0 cannot read a segment that holds an entry of more than half of this. */
    static final SizeInBytes APPEND_BYTES = SizeInBytes.valueOf("512KB");

    /** Ratis keeps all of the open segment on the Java heap. */
    private static final SizeInBytes SEGMENT_BYTES = SizeInBytes.ONE_MB;

    RaftProperties toProperties() {
        RaftProperties properties = new RaftProperties();
        GrpcConfigKeys.Server.setHost(properties, listenOn.getAddress().getHostAddress());
        GrpcConfigKeys.Server.setPort(properties, listenOn.getPort());
        setTimes(properties);
        setSizes(properties);
        // With this on, Ratis would log, and sync, one more entry for each commit.
        Log.setLogMetadataEnabled(properties, false);
        // A follower that is down must not fill the others' disks. One that is just behind still finds its entries.
        Log.setPurgeUptoSnapshotIndex(properties, true);
        Log.setPurgePreservationLogNum(properties, 64);
        Log.setPurgeGap(properties, 1);
        return properties;
    }

    private void setTimes(RaftProperties properties) {
        Rpc.setTimeoutMin(properties, ratisTime(0.5));
        Rpc.setTimeoutMax(properties, ratisTime(1));
        // A new heap should not wait long for a leader, and the pre-vote keeps a hasty newcomer from unseating one.
        Rpc.setFirstElectionTimeoutMin(properties, ratisTime(0.1));
        Rpc.setFirstElectionTimeoutMax(properties, ratisTime(0.4));
        Rpc.setRequestTimeout(properties, ratisTime(5));
        // A leader that has lost a snapshot's receiver notices only when its last parts have gone unanswered for their
        // sum.
        GrpcConfigKeys.Server.setInstallSnapshotRequestElementLimit(properties, 4);
        GrpcConfigKeys.Server.setInstallSnapshotRequestTimeout(properties, ratisTime(1));
        RaftServerConfigKeys.setStagingTimeout(properties, ratisTime(10));
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, ratisTime(2));
        // By default the server closes itself for good after a pause of a minute.
        RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(3650, TimeUnit.DAYS));
        // A leader gathers records by itself, and no entry is ever offered twice under one call id.
        Log.Appender.setWaitTimeMin(properties, TimeDuration.ZERO);
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, TimeDuration.ONE_SECOND);
        Log.Appender.setRetryPolicy(properties, "10ms,5, 200ms," + Integer.MAX_VALUE);
    }

    /**
     * Sets small buffers and caches. Ratis's own sizes suit one group on a machine: 8 MB of buffer and 200 MB of cache
     * for each.
     */
    private static void setSizes(RaftProperties properties) {
        Log.Appender.setBufferByteLimit(properties, APPEND_BYTES);
        Log.Appender.setSnapshotChunkSizeMax(properties, SizeInBytes.ONE_MB);
        Log.setWriteBufferSize(properties, SizeInBytes.valueOf(APPEND_BYTES.getSize() + 64));
        Log.setQueueByteLimit(properties, SizeInBytes.valueOf("8MB"));
        Log.setPreallocatedSize(properties, SizeInBytes.ONE_MB);
        Log.setSegmentSizeMax(properties, SEGMENT_BYTES);
        Log.setSegmentCacheNumMax(properties, 0);
    }

    private TimeDuration ratisTime(double count) {
        return TimeDuration.valueOf(timeouts.times(count).toMillis(), TimeUnit.MILLISECONDS);
    }
}
