package example;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Heap;
import dev.rootset.gc.HeapConfig;
import dev.rootset.gc.Layout;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.toolbox.Leak;
import dev.rootset.gc.toolbox.Toolbox;

/** Passes 160 MB of list cells through a heap of 16 MB, and then hunts a leak. */
public final class Main {
    // A cell is two words: a number, which the collector ignores, and a pointer to the next cell.
    private static final Layout CELL = Layout.typed(0b10, 2);
    private static final int VALUE = 0;
    private static final int NEXT = 1;

    public static void main(String[] args) {
        HeapConfig config = HeapConfig.of(16 << 20).withCollector(args.length > 0 ? args[0] : "generational");
        buildLists(config);
        findALeak();
    }

    private static void buildLists(HeapConfig config) {
        try (Heap heap = Heap.create(config);
                Mutator mutator = heap.mutator()) {
            // Only what a frame holds is safe while the mutator allocates.
            Frame frame = mutator.frame();
            int list = frame.push(0);
            for (int round = 0; round < 100; round++) {
                frame.set(list, 0);
                for (long value = 1; value <= 100_000; value++) {
                    long cell = mutator.allocate(CELL, 16);
                    mutator.store(cell, VALUE, value);
                    mutator.store(cell, NEXT, frame.get(list));
                    frame.set(list, cell);
                }
            }

            // A mutator parks before it waits, or the collector would wait for it in turn.
            mutator.park();
            heap.collect(CycleKind.FULL);
            mutator.unpark();

            long sum = 0;
            for (long cell = frame.get(list); cell != 0; cell = mutator.load(cell, NEXT)) {
                sum += mutator.load(cell, VALUE);
            }
            System.out.println("sum of the last list: " + sum);
            System.out.println("bytes collected: " + heap.stats().reclaimedBytes());
        }
    }

    private static void findALeak() {
        try (Toolbox toolbox = Toolbox.create(HeapConfig.of(16 << 20), Toolbox.Option.FIND_LEAKS)) {
            try (Mutator mutator = toolbox.heap().mutator()) {
                for (int request = 0; request < 10; request++) {
                    long buffer = toolbox.allocate(mutator, Layout.POINTER_FREE, 100);
                    if (request != 7) {
                        toolbox.free(mutator, buffer);
                    }
                }
            }
            for (Leak leak : toolbox.findLeaks()) {
                System.out.println("bytes leaked in " + leak.site().getMethodName() + ": " + leak.bytes());
            }
        }
    }
}
