package dev.rootset.store.state;

/**
 * The numbers that go with a heap's {@link Tables}.
 *
 * @param revision how many writes were applied
 * @param nextSerial the serial of the next object
 * @param nextEvent the number of the next finalizer event
 * @param objects how many objects were stored and are in no death record
 * @param epochs who issued the serials and the revisions
 * @param floorRevision everything counts as changed at this revision or later. Format 1 does not say when anything
 *     changed, so this is the last revision that the heap had in that format, or 0
 * @param format the format of the records that may follow, and of a checkpoint that the log continues
 */
public record State(
        long revision, long nextSerial, long nextEvent, long objects, Epochs epochs, long floorRevision, int format) {
    public static final State EMPTY = new State(0, 1, 1, 0, Epochs.NONE, 0, 1);

    /** This state with some of its counters raised by these amounts. */
    public State plus(long revisions, long serials, long events, long moreObjects) {
        return new State(
                revision + revisions,
                nextSerial + serials,
                nextEvent + events,
                objects + moreObjects,
                epochs,
                floorRevision,
                format);
    }

    public State inNewEpoch(long epoch) {
        Epochs next = epochs.begin(new Epochs.Epoch(epoch, nextSerial, revision + 1));
        return new State(revision, nextSerial, nextEvent, objects, next, floorRevision, format);
    }

    /**
     * This state in format 2. Replicas that loaded checkpoints of format 1 at different revisions know different parts
     * of the past. All of them forget it here, so that they make the same ETags.
     */
    public State upgraded() {
        Epochs undated = revision == 0 ? epochs : epochs.undated();
        return new State(revision, nextSerial, nextEvent, objects, undated, revision, 2);
    }
}
