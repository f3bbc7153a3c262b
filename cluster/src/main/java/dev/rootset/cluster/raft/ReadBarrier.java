package dev.rootset.cluster.raft;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.StoreException;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.commit.Outcomes;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.server.RaftConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * Makes a read linearizable with no log entry and no clock, as in section 6.4 of Ongaro's "Consensus: Bridging Theory
 * and Practice". The leader notes its commit index, and hears from a majority that no later term has begun. The replica
 * that serves the read then waits until it has applied that entry.
 *
 * <p>A follower that asks for the index tells its own term, and so is part of that majority. Among three voters the two
 * are enough, and a read on any replica costs one round trip. All reads that arrive during a round share the next.
 */
final class ReadBarrier {
    /**
     * How long a read waits, in election timeouts. Past this, a follower has called an election. The clock is only ever
     * used to refuse a read.
     */
    private static final double PATIENCE_TIMEOUTS = 2.5;

    /** A follower that trails by more entries than this leaves the read to the leader. */
    private static final long MAX_LAG_ENTRIES = 64;

    private static final long LOOK_AGAIN_MILLIS = 20;
    private static final long LOOK_AT_LOG_NANOS = 500_000;

    private final String name;
    private final Division division;
    private final RaftConfig config;
    private final Network network;
    private final Supplier<@Nullable LeaderTerm> leaderTerm;
    private final LongSupplier appliedIndex;

    private volatile @Nullable Thread awaitingEntry;

    // Guarded by this.
    private @Nullable CompletableFuture<Long> nextRound;
    private boolean running;

    /** @param leaderTerm gives null unless this replica leads, and has committed an entry of its term */
    ReadBarrier(
            String name,
            Division division,
            RaftConfig config,
            Network network,
            Supplier<@Nullable LeaderTerm> leaderTerm,
            LongSupplier appliedIndex) {
        this.name = name;
        this.division = division;
        this.config = config;
        this.network = network;
        this.leaderTerm = leaderTerm;
        this.appliedIndex = appliedIndex;
    }

    /** Returns once this replica has applied all that was committed before the call. */
    void await() {
        RequestBudget.current().beforeBlocking();
        Outcomes.await(joinNextRound());
    }

    /** On the leader, an index that is at least that of every entry committed before a follower saw this term. */
    CompletableFuture<Long> readIndexFor(Member follower, long term) {
        LeaderTerm leading = leaderTerm.get();
        long index = division.log().getLastCommittedIndex();
        boolean enough = division.isMajority(Set.of(config.self(), follower));
        if (leading == null || leading.term() != term || !division.leads(term)) {
            return CompletableFuture.failedFuture(LeaderTerm.notLeader(name));
        }
        return enough
                ? CompletableFuture.completedFuture(index)
                : joinNextRound().thenApply(confirmed -> {
                    if (!division.leads(term)) {
                        throw LeaderTerm.notLeader(name);
                    }
                    return confirmed;
                });
    }

    /** Called when an entry has been applied. */
    void onApplied() {
        LockSupport.unpark(awaitingEntry);
    }

    private synchronized CompletableFuture<Long> joinNextRound() {
        if (nextRound == null) {
            nextRound = new CompletableFuture<>();
        }
        if (!running) {
            running = true;
            Thread.startVirtualThread(this::runRounds);
        }
        return nextRound;
    }

    private synchronized @Nullable CompletableFuture<Long> takeNextRound() {
        CompletableFuture<Long> round = nextRound;
        nextRound = null;
        running = round != null;
        return round;
    }

    private void runRounds() {
        for (CompletableFuture<Long> round = takeNextRound(); round != null; round = takeNextRound()) {
            try {
                round.complete(runRound());
            } catch (StoreException refusal) {
                round.completeExceptionally(refusal);
            } catch (IOException | RuntimeException e) {
                round.completeExceptionally(
                        new StoreException(ErrorCode.UNAVAILABLE, name + " is not open on this node", e));
            }
        }
    }

    private long runRound() throws IOException {
        long startNanos = System.nanoTime();
        long term = division.info().getCurrentTerm();
        Member leader = division.leader();
        if (leader == null) {
            throw LeaderTerm.notLeader(name);
        }
        boolean leads = leader.equals(config.self());
        CompletableFuture<Long> answer = leads ? confirmLead(term) : network.readIndex(leader, division.group(), term);
        long index = awaitAnswer(answer, term, startNanos);
        if (!leads && index - appliedIndex.getAsLong() > MAX_LAG_ENTRIES) {
            throw behind();
        }
        awaitingEntry = Thread.currentThread();
        try {
            while (appliedIndex.getAsLong() < index) {
                if (!leads) {
                    division.learnCommit(leader, term, index);
                }
                if (config.timeouts().havePassed(PATIENCE_TIMEOUTS, startNanos)) {
                    throw behind();
                }
                LockSupport.parkNanos(LOOK_AT_LOG_NANOS);
            }
        } finally {
            awaitingEntry = null;
        }
        return index;
    }

    private CompletableFuture<Long> confirmLead(long term) {
        LeaderTerm leading = leaderTerm.get();
        long index = division.log().getLastCommittedIndex();
        RaftConfiguration voters = division.configuration();
        if (leading == null || leading.term() != term || !division.leads(term)) {
            throw LeaderTerm.notLeader(name);
        }
        CompletableFuture<Long> confirmed = new CompletableFuture<>();
        Set<Member> agreeing = ConcurrentHashMap.newKeySet();
        for (RaftPeer peer : voters.getAllPeers()) {
            Member voter = Member.of(peer.getId());
            CompletableFuture<Long> theirs = voter.equals(config.self())
                    ? CompletableFuture.completedFuture(term)
                    : network.termOf(voter, division.group());
            var _ = theirs.thenAccept(theirTerm -> {
                if (theirTerm <= term && agreeing.add(voter) && Division.isMajority(voters, agreeing)) {
                    confirmed.complete(index);
                }
            });
        }
        return confirmed;
    }

    /** Waits for a read index. It gives up as soon as the term is over, since a frozen leader never answers. */
    private long awaitAnswer(CompletableFuture<Long> answer, long term, long startNanos) {
        try {
            do {
                try {
                    return answer.get(LOOK_AGAIN_MILLIS, TimeUnit.MILLISECONDS);
                } catch (TimeoutException _) {
                    // The loop's condition says whether an answer is still worth waiting for.
                }
            } while (division.info().getCurrentTerm() == term
                    && division.leader() != null
                    && !config.timeouts().havePassed(PATIENCE_TIMEOUTS, startNanos));
        } catch (ExecutionException _) {
            // A leader that refuses, or cannot be reached, is as good as none.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        throw LeaderTerm.notLeader(name);
    }

    private StoreException behind() {
        return new StoreException(ErrorCode.UNAVAILABLE, "this node's replica of " + name + " has not caught up");
    }
}
