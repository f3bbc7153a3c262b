package dev.rootset.gc.toolbox;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.conformance.Heaps;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;

/** A toolbox on a verifying heap, with one running mutator. */
abstract class ToolboxFixture {
    Toolbox toolbox;
    Heap heap;
    Mutator mutator;
    Frame frame;

    static HeapConfig config(String collector) {
        return Heaps.config(collector, 64 * Heaps.MB).withVerifying(true);
    }

    void open(String collector, Toolbox.Option... options) {
        open(config(collector), options);
    }

    void open(HeapConfig config, Toolbox.Option... options) {
        toolbox = Toolbox.create(config, options);
        heap = toolbox.heap();
        mutator = heap.mutator();
        frame = mutator.frame();
    }

    @AfterEach
    void close() {
        if (toolbox != null) {
            mutator.close();
            toolbox.close();
        }
    }

    /** An object of two pointers, the first of which is {@code first}. */
    long pair(long first) {
        long pair = mutator.allocateNow(Layout.REFERENCES, 16);
        mutator.store(pair, 0, first);
        return pair;
    }

    long chain(int links) {
        Heaps.growChain(mutator, frame, frame.push(0), links, 32);
        return frame.pop();
    }

    /** Runs a full cycle and then the finalizers, and returns the bytes reclaimed. */
    long collect() {
        return collect(CycleKind.FULL);
    }

    long collect(CycleKind kind) {
        return parked(() -> {
            long bytes = heap.collect(kind).reclaimedBytes();
            toolbox.awaitFinalizers();
            return bytes;
        });
    }

    <T> T parked(Supplier<T> work) {
        mutator.park();
        try {
            return work.get();
        } finally {
            mutator.unpark();
        }
    }
}
