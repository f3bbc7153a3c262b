package dev.rootset.gc.toolbox;

/** Words outside the heap that are roots until this is closed. */
public interface RootRange extends AutoCloseable {
    @Override
    void close();
}
