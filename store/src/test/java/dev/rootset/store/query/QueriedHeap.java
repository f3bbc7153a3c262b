package dev.rootset.store.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.HeapConfig;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Limits;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.conflict.WriteHistory;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.MemoryJournal;
import dev.rootset.store.request.Operation;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.txn.HeapRoom;
import dev.rootset.store.txn.Transaction;
import dev.rootset.store.value.Pointer;
import dev.rootset.store.write.Command;
import dev.rootset.store.write.Commands;
import dev.rootset.store.write.WriteContext;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** A heap in memory that lends its transactions to queries. JSON here is written with single quotes. */
final class QueriedHeap implements AutoCloseable {
    private final GraphHeap heap;
    private final ObjectSpace space;

    QueriedHeap(String collector, long visitedObjects, UnaryOperator<HeapConfig> engine) {
        Limits usual = Limits.DEFAULTS;
        Limits limits = new Limits(
                usual.bodyBytes(),
                usual.blobBytes(),
                usual.nesting(),
                usual.responseBytes(),
                usual.ops(),
                visitedObjects);
        HeapOptions options = new HeapOptions(
                limits,
                config -> engine.apply(config.withCollectingWhenIdle(false)),
                InstantSource.system(),
                new StoreObserver() {});
        MemoryJournal journal = new MemoryJournal();
        heap = new GraphHeap(new HeapSettings("test", collector, 256L << 20), options, journal);
        journal.start(heap.stateMachine());
        space = spaceOf(heap);
    }

    static QueriedHeap limitedTo(long visitedObjects) {
        return new QueriedHeap("generational", visitedObjects, config -> config);
    }

    static QueriedHeap open() {
        return limitedTo(Limits.DEFAULTS.visitedObjects());
    }

    static String repeated(int count, IntFunction<String> item) {
        return IntStream.range(0, count).mapToObj(item).collect(Collectors.joining(","));
    }

    /** A table whose objects each have the next as their only member, and whose last has {@code end} instead. */
    static Body chain(int length, String end) {
        String links = repeated(length, i -> "{'n':" + (i + 1 < length ? "{'$ref':" + (i + 2) + "}" : end) + "}");
        return body("[{'$ref':1}," + links + "]", Format.TABLE);
    }

    static Body body(String json, Format format) {
        return Body.of(json.replace('\'', '"'), format);
    }

    static void assertTooMuch(String part, ThrowingCallable query) {
        assertThatThrownBy(query).isInstanceOfSatisfying(StoreException.class, refusal -> {
            assertThat(refusal.code()).isEqualTo(ErrorCode.LIMIT_EXCEEDED);
            assertThat(refusal.getMessage()).contains(part);
        });
    }

    /** Sets the root {@code r}, which queries start from, to a value in graph format. */
    WriteResult put(String graph) {
        return put("r", body(graph, Format.GRAPH));
    }

    WriteResult put(String root, Body body) {
        return heap.write(new Write.PutRoot(root, body, null, null, Condition.NONE));
    }

    void collect() {
        heap.collect(CycleKind.FULL);
    }

    Transaction read() {
        return Transaction.read(space);
    }

    /** Prepares a write, hands over its transaction, and commits nothing. */
    void during(Write write, Consumer<Transaction> action) {
        try (Scratch plan = Scratch.unlimited()) {
            Command command = new Commands(space).plan(new Operation.Basic(write), plan);
            try (Transaction txn = Transaction.write(space, new WriteHistory(), HeapRoom.Mode.WITHIN_LIMIT);
                    WriteContext context = new WriteContext(txn)) {
                command.prepare(context);
                action.accept(txn);
            }
        }
    }

    /** The pointers of all the matches. */
    List<String> paths(String query) {
        try (Transaction txn = read()) {
            return paths(txn, query);
        }
    }

    static List<String> paths(Transaction txn, String query) {
        List<String> paths = new ArrayList<>();
        JsonPath.parse(query).evaluate(txn, txn.roots().require("r"), (_, pointer) -> paths.add(pointer.get()));
        return paths;
    }

    long count(String query) {
        AtomicLong count = new AtomicLong();
        try (Transaction txn = read()) {
            JsonPath.parse(query).evaluate(txn, txn.roots().require("r"), (_, _) -> count.incrementAndGet() > 0);
        }
        return count.get();
    }

    /** Runs a query, and asserts that each match is the value that its pointer leads to. */
    void assertPointersLeadToMatches(JsonPath query) {
        try (Transaction txn = read();
                Frame match = txn.mutator().frame()) {
            query.evaluate(txn, txn.roots().require("r"), (value, pointer) -> {
                match.push(value);
                long found = txn.follow(new Pointer(pointer.get()), txn.roots().require("r"));
                assertThat(found).isEqualTo(match.pop());
                return true;
            });
        }
    }

    @Override
    public void close() {
        heap.close();
    }

    // A heap runs only the store's own operations in its transactions, so it has no door for this.
    private static ObjectSpace spaceOf(GraphHeap heap) {
        try {
            var field = GraphHeap.class.getDeclaredField("space");
            field.setAccessible(true);
            return (ObjectSpace) field.get(heap);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("GraphHeap has no field space", e);
        }
    }
}
