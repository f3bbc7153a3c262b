package dev.rootset.gc.runtime;

/**
 * Which read and write barriers mutators use between two pauses.
 *
 * <p>A barrier costs nothing while it is off. Every access is checked against the heap's size anyway, and a mutator
 * turns a barrier on by taking that size to be zero, so that the check fails and the slow path calls the barrier.
 *
 * @param barrier called on the kinds of access that are trapped
 * @param trapsReads whether reads go through it
 * @param trapsWrites whether writes go through it
 * @param cleaningCards whether cards may be cleaned meanwhile, so that writers must mark even dirty ones
 */
public record Access(Barrier barrier, boolean trapsReads, boolean trapsWrites, boolean cleaningCards) {
    public static final Access PLAIN = new Access(Barrier.NONE, false, false, false);
    public static final Access CLEANING_CARDS = new Access(Barrier.NONE, false, false, true);
}
