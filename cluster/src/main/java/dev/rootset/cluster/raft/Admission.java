package dev.rootset.cluster.raft;

/**
 * A leader's assurance that a member is not a voter of its group, so that the member may join it with nothing stored.
 *
 * @param term the leader's term. The member begins in it, so that no deposed leader can count on the member again.
 * @param index the log entry of the configuration that lacks the member. An earlier one may name it, but means a
 *     replica whose votes and entries are gone.
 */
public record Admission(long term, long index) {
    /** The admission of a member that cannot have been in the group before. */
    public static final Admission NOT_NEEDED = new Admission(0, Long.MIN_VALUE);
}
