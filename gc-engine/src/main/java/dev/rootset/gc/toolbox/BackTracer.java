package dev.rootset.gc.toolbox;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.memory.Memory;
import dev.rootset.gc.memory.VirtualMemory;
import dev.rootset.gc.runtime.Cycle;
import dev.rootset.gc.runtime.Engine;
import dev.rootset.gc.space.CellSpace;
import dev.rootset.gc.space.ColourTable;
import dev.rootset.gc.space.Pages;
import dev.rootset.gc.toolbox.BackTrace.Holder;
import dev.rootset.gc.toolbox.BackTrace.Root;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;

/** Answers why objects are alive. Back pointers exist only during a search, so that objects need no room for them. */
final class BackTracer {
    private record Question(long object, CompletableFuture<Optional<BackTrace>> answer) {}

    private final Registry registry;
    private final Engine engine;
    private final CellSpace space;
    private final RootRanges ranges;
    private final Finalization finalization;
    private final Queue<Question> questions = new ConcurrentLinkedQueue<>();

    BackTracer(Registry registry, RootRanges ranges, Finalization finalization) {
        this.registry = registry;
        this.ranges = ranges;
        this.finalization = finalization;
        engine = registry.engine;
        space = registry.space;
    }

    Optional<BackTrace> trace(long object) {
        Question question = new Question(object, new CompletableFuture<>());
        questions.add(question);
        try {
            engine.collect(CycleKind.FULL);
            return question.answer().join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof IllegalArgumentException refusal ? refusal : e;
        } finally {
            questions.remove(question);
        }
    }

    /** After marking. Only a full cycle knows exactly which weak entries are held. */
    void answer(Cycle cycle) {
        if (cycle.isFull() && !questions.isEmpty()) {
            cycle.pause("back-trace", () -> {
                try (Search search = new Search()) {
                    search.run();
                    registry.locked(() -> answerAll(search));
                }
                return true;
            });
        }
    }

    private void answerAll(Search search) {
        for (Question question; (question = questions.poll()) != null; ) {
            try {
                registry.check(question.object());
                question.answer().complete(search.pathFrom(question.object()));
            } catch (IllegalArgumentException e) {
                question.answer().completeExceptionally(e);
            }
        }
    }

    /** A breadth-first search from the roots, in a pause, with its tables outside the Java heap. */
    private final class Search implements AutoCloseable {
        private static final List<Root> ROOTS = List.of(Root.values());

        // Each table has a word for each object that there could be.
        private final long tableBytes =
                (engine.pages().frontier() + 1L) * (Pages.BYTES >>> ColourTable.SHIFT) * Long.BYTES;
        // The slot through which an object was reached, or a negative number that stands for a kind of root.
        private final long backPointers = VirtualMemory.reserve(2 * tableBytes);
        private final long queue = backPointers + tableBytes;
        private long queueEnd = queue;

        void run() {
            space.forEachUncollectable(from(Root.UNCOLLECTABLE));
            engine.roots().updateHandles(unchanged(from(Root.HANDLE)));
            ranges.forEach(from(Root.ROOT_RANGE));
            engine.weak().forEachKept(from(Root.HELD_KEY));
            engine.roots().updateFrames(unchanged(from(Root.FRAME)));
            finalization.forEachWaiting(from(Root.FINALIZER));
            for (long next = queue; next < queueEnd; next += Long.BYTES) {
                Pointers.forEach(space, Memory.load(next), this::reach);
            }
        }

        Optional<BackTrace> pathFrom(long object) {
            List<Holder> holders = new ArrayList<>();
            long slot = Memory.load(backPointerOf(object));
            while (slot > 0) {
                long holder = space.objectAt(slot);
                Optional<StackTraceElement> site = Optional.ofNullable(registry.find(holder))
                        .map(entry -> entry.origin)
                        .map(Entry.Origin::site);
                holders.add(new Holder(holder, (slot - holder) / Long.BYTES, site));
                slot = Memory.load(backPointerOf(holder));
            }
            return slot == 0 ? Optional.empty() : Optional.of(new BackTrace(holders, ROOTS.get((int) ~slot)));
        }

        @Override
        public void close() {
            VirtualMemory.unmap(backPointers, 2 * tableBytes);
        }

        private LongConsumer from(Root root) {
            long code = ~ROOTS.indexOf(root);
            return word -> reach(code, space.keptBy(word));
        }

        private void reach(long slot, long object) {
            if (object != 0 && Memory.load(backPointerOf(object)) == 0) {
                Memory.store(backPointerOf(object), slot);
                Memory.store(queueEnd, object);
                queueEnd += Long.BYTES;
            }
        }

        private long backPointerOf(long object) {
            return backPointers + ((object - engine.reservation().base()) >>> ColourTable.SHIFT) * Long.BYTES;
        }

        private static LongUnaryOperator unchanged(LongConsumer visitor) {
            return word -> {
                visitor.accept(word);
                return word;
            };
        }
    }
}
