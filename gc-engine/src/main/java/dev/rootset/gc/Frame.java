package dev.rootset.gc;

/**
 * A growable stack of words that the collector treats as roots. Use it only while its mutator runs. Pauses scan
 * frames, so keep bulk data in the heap. Under a moving collector each word must be as {@link Layout#REFERENCES} says.
 */
public interface Frame extends AutoCloseable {
    /** Adds a word and returns its slot. */
    int push(long word);

    /** Removes and returns the last word. */
    long pop();

    long get(int slot);

    void set(int slot, long word);

    int size();

    /** Drops every slot from {@code size} on. */
    void truncate(int size);

    @Override
    void close();
}
