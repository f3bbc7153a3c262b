package dev.rootset.service.metrics;

import dev.rootset.gc.HeapListener;

/** Hears each heap's collector beside the meters, which keep no single events. */
public interface HeapWatcher {
    /** A heap opens on this node. Returns who hears of its collector, and passes all of it on to {@code meters}. */
    HeapListener opened(String heap, HeapListener meters);

    void closed(String heap);
}
