package dev.rootset.cluster.raft;

import java.util.UUID;
import java.util.concurrent.CompletableFuture;

/** What this package needs of the other nodes, beyond Raft's own messages. No method waits. */
public interface Network {
    /** The {@code host:port} at which a node is best tried now. */
    String addressOf(String node);

    /** Asks a member for the term of its replica. */
    CompletableFuture<Long> termOf(Member member, UUID group);

    /** Asks a leader to answer {@link Replica#readIndexFor} for this node's replica, which is in the given term. */
    CompletableFuture<Long> readIndex(Member leader, UUID group, long term);

    /** Tells a follower of a commit in the term that this node leads; see {@link Replica#learnCommit}. It may be lost. */
    void announceCommit(Member follower, UUID group, long term, long index);
}
