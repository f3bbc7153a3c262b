package dev.rootset.gc;

/** A root that mutators share. Reads and writes are volatile, need a running mutator and are not safepoints. */
public interface Handle extends AutoCloseable {
    long get(Mutator mutator);

    void set(Mutator mutator, long word);

    @Override
    void close();
}
