package dev.rootset.cluster.raft;

import java.time.Duration;

/**
 * The unit in which a node measures its waits for other nodes.
 *
 * @param election the election timeout
 */
public record Timeouts(Duration election) {
    public Duration times(double count) {
        return Duration.ofNanos((long) (election.toNanos() * count));
    }

    /** Whether this many election timeouts have passed since a reading of {@link System#nanoTime}. */
    public boolean havePassed(double count, long sinceNanos) {
        return System.nanoTime() - sinceNanos > election.toNanos() * count;
    }
}
