package dev.rootset.store.heap;
import dev.rootset.store.request.Submission;
import java.util.concurrent.ConcurrentHashMap;
import dev.rootset.store.request.Receipt;
import dev.rootset.store.json.JsonEncoding;
import dev.rootset.store.request.Selection;
import dev.rootset.store.request.Operation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.HeapConfig;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Limits;
import dev.rootset.store.Read;
import dev.rootset.store.Reading;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.journal.StateMachine;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import tools.jackson.databind.json.JsonMapper;

/**
 * A heap with shorthands. On closing, one that records its journal proves that replaying it, and loading a checkpoint,
 * both give the same contents; so every test of a feature also tests its stored form.
 */
final class TestHeap implements AutoCloseable {
    static final JsonMapper JSON = JsonMapper.builder().build();
    static final long MB = 1 << 20;

    final AtomicLong nowMillis = new AtomicLong(1_000_000_000_000L);
    final AtomicLong timerSawMillis = new AtomicLong();
    final RecordingJournal journal;
    final GraphHeap heap;

    private final HeapOptions options;
    private final boolean records;
 private final Map<GraphHeap, RecordingJournal> journalsOfFollowers = new ConcurrentHashMap<>();

    private TestHeap(
            HeapSettings settings,
            Limits limits,
            UnaryOperator<HeapConfig> engine,
            boolean records,
            boolean replicated) {
        // Tests let time pass by stepping the clock, which must not pass for a stall.
        this(settings, limits, engine, records, replicated, Long.MAX_VALUE);
    }

    private TestHeap(
            HeapSettings settings,
            Limits limits,
            UnaryOperator<HeapConfig> engine,
            boolean records,
            boolean replicated,
            long stallMillis) {
        InstantSource clock = () -> {
            long millis = nowMillis.get();
            if (Thread.currentThread().getName().equals("rootset-lease-clock")) {
                timerSawMillis.set(millis);
            }
            return Instant.ofEpochMilli(millis);
        };
        this.options = new HeapOptions(
                limits, config -> engine.apply(config.withCollectingWhenIdle(false)), clock, new StoreObserver() {});
        this.records = records;
        this.journal = new RecordingJournal(replicated, records);
        this.heap = new GraphHeap(settings, options, journal, stallMillis);
        journal.start(heap.stateMachine());
    }

    static TestHeap open() {
        return verifying("generational", 0);
    }

    static TestHeap verifying(String collector, long collectEveryAllocations) {
        return new TestHeap(
                new HeapSettings("test", collector, 128 * MB),
                Limits.DEFAULTS,
                config -> config.withVerifying(true).withCollectEveryAllocations(collectEveryAllocations),
                true,
                false);
    }

    /** One that takes a step of its clock as the server does. */
    static TestHeap noticingStalls() {
        HeapSettings settings = new HeapSettings("test", "generational", 128 * MB);
        return new TestHeap(settings, Limits.DEFAULTS, config -> config, true, false, LeaseTimer.STALL_MILLIS);
    }

    /** One that records its journal, with no verification. */
    static TestHeap recording(long maxBytes) {
        return new TestHeap(
                new HeapSettings("test", "generational", maxBytes), Limits.DEFAULTS, config -> config, true, false);
    }

    static TestHeap limited(Limits limits) {
        return new TestHeap(new HeapSettings("test", "generational", 128 * MB), limits, config -> config, true, false);
    }

    static TestHeap replicated() {
        return new TestHeap(
                new HeapSettings("test", "generational", 32 * MB),
                Limits.DEFAULTS,
                config -> config.withVerifying(true),
                true,
                true);
    }

    /** With no verification and no record of its journal, for tests that move much data. */
    static TestHeap plain(String collector, long maxBytes) {
        return new TestHeap(
                new HeapSettings("test", collector, maxBytes), Limits.DEFAULTS, config -> config, false, false);
    }

    /** One that collects, shrinks and defragments by itself, as the server's do. */
    static TestHeap unattended(String collector, long maxBytes) {
        HeapSettings settings = new HeapSettings("test", collector, maxBytes);
        return new TestHeap(settings, Limits.DEFAULTS, config -> config.withCollectingWhenIdle(true), false, false);
    }

    /** Asks five times a second, for as long as a busy machine may need. */
    static void eventually(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(40);
        while (!condition.getAsBoolean()) {
            assertThat(deadline - System.nanoTime())
                    .as("time left until " + what)
                    .isPositive();
            LockSupport.parkNanos(200_000_000);
        }
    }

    /** Lets tests write JSON with single quotes. */
    static String json(String text) {
        return text.replace('\'', '"');
    }

    /** A map with the keys k0, k1 and so on. */
    static String mapOf(int keys, IntFunction<String> value) {
        return IntStream.range(0, keys)
                .mapToObj(i -> "'k" + i + "':" + value.apply(i))
                .collect(Collectors.joining(",", "{", "}"));
    }

    static Body plainBody(String text) {
        return Body.of(json(text), Format.PLAIN);
    }

    static Body graphBody(String text) {
        return Body.of(json(text), Format.GRAPH);
    }

    static Target target(String name) {
        return name.startsWith("o_") ? new Target.Id(name) : new Target.Root(name);
    }

    static Map<String, String> labels(WriteResult result) {
        Map<String, String> labels = new LinkedHashMap<>();
        result.labels().forEach(labels::put);
        return labels;
    }

    static String text(Reading reading) {
        try (reading) {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            reading.writeTo(out);
            assertThat((long) out.size()).isEqualTo(reading.head().sizeBytes());
            return out.toString(UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static void assertRefused(ErrorCode code, String part, ThrowingCallable request) {
        assertThatThrownBy(request).isInstanceOfSatisfying(StoreException.class, refusal -> {
            assertThat(refusal.code()).as(refusal.getMessage()).isEqualTo(code);
            assertThat(refusal.getMessage()).contains(part);
        });
    }

    WriteResult write(Write write) {
        return heap.write(write);
    }

    Receipt perform(Operation operation) {
        return heap.write(Submission.of(operation));
    }

    Receipt putEvictable(String root, String text) {
        return perform(new Operation.PutEvictable(new Write.PutRoot(root, graphBody(text), null, null, Condition.NONE)));
    }

    String grant(long ttlSeconds) {
        return write(new Write.GrantLease(ttlSeconds)).lease().id();
    }

    /** An answer with single quotes. */
    String read(Selection selection) {
        return text(heap.read(selection, JsonEncoding.INSTANCE, null).reading()).replace('"', '\'');
    }

    static Operation patchOf(String name, String text) {
        return new Operation.Basic(new Write.Patch(target(name), Write.PatchKind.BY_SHAPE, graphBody(text), Condition.NONE));
    }

    static Operation batchOf(Format format, String ops) {
        return new Operation.Basic(new Write.Batch(Body.of(json("{'ops':[" + ops + "]}"), format)));
    }

    WriteResult put(String root, Body body) {
        return write(new Write.PutRoot(root, body, null, null, Condition.NONE));
    }

    WriteResult put(String root, String text) {
        return put(root, plainBody(text));
    }

    WriteResult putGraph(String root, String text) {
        return put(root, graphBody(text));
    }

    WriteResult patch(String name, String text) {
        return write(new Write.Patch(target(name), Write.PatchKind.BY_SHAPE, plainBody(text), Condition.NONE));
    }

    WriteResult patchGraph(String name, String text) {
        return write(new Write.Patch(target(name), Write.PatchKind.BY_SHAPE, graphBody(text), Condition.NONE));
    }

    WriteResult batch(String ops) {
        return write(new Write.Batch(graphBody("{'ops':[" + ops + "]}")));
    }

    void delete(String root) {
        write(new Write.DeleteRoot(root, Condition.NONE));
    }

    String get(String name) {
        return text(heap.read(Read.of(target(name), Format.PLAIN)));
    }

    String getGraph(String name) {
        return text(heap.read(Read.of(target(name), Format.GRAPH)));
    }

    /** An answer with its ids replaced by #0, #1 … in the order met, and with single quotes. */
    String shape(Read read) {
        Map<String, Integer> numbers = new HashMap<>();
        return Pattern.compile("o_[0-9a-z]+")
                .matcher(text(heap.read(read)))
                .replaceAll(id -> "#" + numbers.computeIfAbsent(id.group(), _ -> numbers.size()))
                .replace('"', '\'');
    }

    String shape(String name) {
        return shape(Read.of(target(name), Format.GRAPH));
    }

    Reading.Head head(Read read) {
        try (Reading reading = heap.read(read)) {
            return reading.head();
        }
    }

    String idAt(String root, String path) {
        String answer = text(heap.read(new Read(target(root), Format.GRAPH, path, 0, null, null)));
        return JSON.readTree(answer).get("$id").asString();
    }

    /** Runs a full collection, and returns how many objects are left. */
    long collect() {
        heap.collect(CycleKind.FULL);
        return heap.stats().objects();
    }

    byte[] checkpoint() throws IOException {
        try (StateMachine.Checkpoint checkpoint = heap.stateMachine().checkpoint()) {
            ByteArrayOutputStream out = new ByteArrayOutputStream();
            checkpoint.writeTo(out);
            return out.toByteArray();
        }
    }

    /** An empty heap that follows. */
    GraphHeap follower() {
        HeapSettings settings = new HeapSettings("copy", heap.settings().collector(), 256 * MB);
        RecordingJournal own = RecordingJournal.following(journal);
        GraphHeap follower = new GraphHeap(
                settings, new HeapOptions(options.limits(), config -> config, options.clock(), options.observer()), own);
        journalsOfFollowers.put(follower, own);
        return follower;
    }

    /** Has a follower lead a log of its own. */
    void promote(GraphHeap follower) {
        journalsOfFollowers.get(follower).start(follower.stateMachine());
    }

    void replay(GraphHeap into, int from) throws IOException {
        for (int i = from; i < journal.records.size(); i++) {
            into.stateMachine().replay(i + 1, new ByteArrayInputStream(journal.records.get(i)));
        }
    }

    static List<Object> contents(StoredHeap of) {
        List<Object> contents = new ArrayList<>();
        for (StoredHeap.Root root : of.roots("", null, 1_000).items()) {
            contents.add(root);
            contents.add(text(of.read(Read.of(new Target.Root(root.name()), Format.TABLE))));
        }
        StoredHeap.Stats stats = of.stats();
        contents.add(List.of(stats.revision(), stats.objects(), stats.roots(), stats.leases()));
        ServedHeap served = (ServedHeap) of;
        contents.add(served.listRoots("", null, 1_000));
        contents.add(List.of(served.figures().evictableRoots(), served.awaitUnclaimed(Duration.ZERO)));
        contents.add(of.leases(null, 1_000).items());
        contents.add(of.finalized(null, 1_000, Duration.ZERO));
        contents.add(of.retainers(1_000).stream()
                .mapToLong(StoredHeap.Retainer::retainedObjects)
                .sum());
        return contents;
    }

    @Override
    public void close() throws IOException {
        try (heap) {
            if (!records) {
                return;
            }
            heap.collect(CycleKind.FULL);
            journal.depose();
            List<Object> expected = contents(heap);
            try (GraphHeap replayed = follower();
                    GraphHeap loaded = follower()) {
                replay(replayed, 0);
                assertThat(contents(replayed)).as("replayed").isEqualTo(expected);
                loaded.stateMachine().restore(1, new ByteArrayInputStream(checkpoint()), Long.MAX_VALUE);
                assertThat(contents(loaded)).as("loaded from a checkpoint").isEqualTo(expected);
            }
        }
    }
}
