package dev.rootset.store.state;

/**
 * The numbers that go with a heap's {@link Tables}.
 *
 * @param revision how many writes were applied
 * @param nextSerial the serial of the next object
 * @param nextEvent the number of the next finalizer event
 * @param objects how many objects were stored and are in no death record
 * @param epochs who issued the serials and the revisions
 * @param floorRevision everything counts as changed at this revision or later. It is that of the checkpoint of format
 *     1, which did not say when anything changed, that the heap once came from; else 0
 */
public record State(long revision, long nextSerial, long nextEvent, long objects, Epochs epochs, long floorRevision) {
    public static final State EMPTY = new State(0, 1, 1, 0, Epochs.NONE, 0);

    /** This state with some of its counters raised by these amounts. */
    public State plus(long revisions, long serials, long events, long moreObjects) {
        return new State(
                revision + revisions,
                nextSerial + serials,
                nextEvent + events,
                objects + moreObjects,
                epochs,
                floorRevision);
    }

    public State inNewEpoch(long epoch) {
        Epochs next = epochs.begin(new Epochs.Epoch(epoch, nextSerial, revision + 1));
        return new State(revision, nextSerial, nextEvent, objects, next, floorRevision);
    }
}
