package dev.rootset.store.local;

import dev.rootset.store.HeapSettings;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.local.LocalJournal;

/** A heap with its journal. */
record OpenHeap(GraphHeap heap, Journal journal) implements Slot {
    @Override
    public HeapSettings settings() {
        return heap.settings();
    }

    @Override
    public OpenHeap serving() {
        return this;
    }

    @Override
    public void prepareRestart() {
        if (journal instanceof LocalJournal local) {
            local.prepareRestart();
        }
    }

    @Override
    public void close() {
        heap.close();
    }
}
