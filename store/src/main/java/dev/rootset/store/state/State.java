package dev.rootset.store.state;

/**
 * The numbers that go with a heap's {@link Tables}.
 *
 * @param position that of the last record applied
 * @param revision how many writes were applied
 * @param nextSerial the serial of the next object
 * @param nextEvent the number of the next finalizer event
 * @param objects how many objects were stored and are in no death record
 * @param epochs how ids are spelled
 */
public record State(long position, long revision, long nextSerial, long nextEvent, long objects, Epochs epochs) {
    public static final State EMPTY = new State(0, 0, 1, 1, 0, Epochs.NONE);
}
