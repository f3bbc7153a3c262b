package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.Body;
import dev.rootset.store.Condition;
import dev.rootset.store.ErrorCode;
import dev.rootset.store.Format;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.Read;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.Target;
import dev.rootset.store.Write;
import dev.rootset.store.WriteResult;
import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.file.DiskFile;
import dev.rootset.store.file.FileHeader;
import dev.rootset.store.file.RecordReader;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.heap.GraphHeap;
import dev.rootset.store.journal.MemoryJournal;
import dev.rootset.store.query.QueryFuzzing;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** What a fuzzer drives. Each target takes any bytes, and throws only if the store has done wrong. */
public final class FuzzTargets {
    private static final HeapSettings SETTINGS = new HeapSettings("fuzz", "generational", 16L << 20);

    private FuzzTargets() {}

    /** The input is a list of injuries to a data folder. The heap must stop, or show a state that it once had. */
    public static final class Folder {
        private static final int INJURY_BYTES = 5;

        private Folder() {}

        static List<byte[]> seeds() {
            return List.of(new byte[] {1, 0, 90, 1, 0}, new byte[] {0, 0, 40, 0, 1}, new byte[] {1, 0, 64, 16, 2});
        }

        public static void fuzzerTestOneInput(byte[] input) throws IOException {
            SimulatedDisk disk = Sample.DISK.afterKill();
            List<Path> files = Sample.filesOfHeap();
            for (ByteBuffer injuries = ByteBuffer.wrap(input); injuries.remaining() >= INJURY_BYTES; ) {
                Path path = files.get(Math.floorMod(injuries.get(), files.size()));
                int offset = injuries.getChar() % Math.max(1, disk.bytesOf(path).length);
                byte value = injuries.get();
                try (DiskFile file = disk.openForWriting(path)) {
                    switch (injuries.get() & 3) {
                        case 1 -> file.truncate(offset);
                        case 2 -> file.write(offset, new byte[value & 0xff], 0, value & 0xff);
                        default -> file.write(offset, new byte[] {value}, 0, 1);
                    }
                }
            }
            try (LocalStore store = Stores.open(disk)) {
                try {
                    assertThat(rootsOf(store.heap(DEFAULT_HEAP))).isIn(Sample.STATES);
                } catch (StoreException e) {
                    assertThat(e).hasMessageContainingAll("is stopped", "is damaged at offset");
                }
            }
        }
    }

    /** The input is a backup file, which must be refused or hold what was written. */
    public static final class Backup {
        private Backup() {}

        static List<byte[]> seeds() throws IOException {
            return List.of(Sample.DISK.bytesOf(Sample.filesOfHeap().getFirst()));
        }

        public static void fuzzerTestOneInput(byte[] input) {
            byte[] state;
            try {
                CheckpointFile file = new CheckpointFile(new ByteArrayInputStream(input), "input");
                state = file.state().readAllBytes();
                file.expectEnd();
            } catch (IOException e) {
                assertThat(e).hasMessageStartingWith("input ");
                return;
            }
            assertThat(state.length).isLessThan(input.length);
            assertThat(input).containsSequence(Arrays.copyOf(state, Math.min(state.length, 64)));
        }
    }

    /** The input is a checkpoint's state, behind good checksums. What loads must be a heap that works. */
    public static final class Restore {
        private Restore() {}

        static List<byte[]> seeds() {
            return List.of(Sample.STATE);
        }

        public static void fuzzerTestOneInput(byte[] input) {
            MemoryJournal journal = new MemoryJournal();
            try (GraphHeap heap = new GraphHeap(SETTINGS, Stores.OPTIONS, journal)) {
                try {
                    heap.stateMachine().restore(0, new ByteArrayInputStream(input), SETTINGS.maxBytes());
                } catch (IOException _) {
                    return;
                } catch (StoreException e) {
                    assertThat(e.code()).isEqualTo(ErrorCode.HEAP_FULL);
                    return;
                }
                journal.start(heap.stateMachine());
                exercise(heap);
            }
        }
    }

    /** The input's first byte picks a record of a real log, and the rest takes that record's place. */
    public static final class Replay {
        private Replay() {}

        static List<byte[]> seeds() {
            List<byte[]> seeds = new ArrayList<>();
            for (byte[] record : Sample.RECORDS) {
                seeds.add(ByteBuffer.allocate(1 + record.length)
                        .put((byte) seeds.size())
                        .put(record)
                        .array());
            }
            return seeds;
        }

        public static void fuzzerTestOneInput(byte[] input) throws IOException {
            if (input.length == 0) {
                return;
            }
            int before = Math.floorMod(input[0], Sample.RECORDS.size());
            MemoryJournal journal = new MemoryJournal();
            try (GraphHeap heap = new GraphHeap(SETTINGS, Stores.OPTIONS, journal)) {
                heap.stateMachine().restore(0, new ByteArrayInputStream(Sample.STATE), SETTINGS.maxBytes());
                for (int i = 0; i < before; i++) {
                    heap.stateMachine().replay(i + 1, new ByteArrayInputStream(Sample.RECORDS.get(i)));
                }
                try {
                    heap.stateMachine().replay(before + 1, new ByteArrayInputStream(input, 1, input.length));
                } catch (IOException _) {
                    return;
                }
                journal.start(heap.stateMachine());
                exercise(heap);
            }
        }
    }

    /** The input's first byte picks a kind of write, and the rest is its body. A refusal must change nothing. */
    public static final class Graph {
        private static final StoredHeap HEAP = startedHeap();

        private Graph() {}

        static List<byte[]> seeds() {
            return Stream.of(
                            "0[1.0, \"\\ud800\", {\"$ref\": null, \"k\": [true, 1e400]}]",
                            "1{\"$id\":\"a\",\"w\":{\"$weak\":\"b\"},\"v\":{\"$id\":\"b\",\"$values\":[{\"$ref\":\"a\"}]}}",
                            "1[{\"$blob\":\"AAEC\"}, {\"$ref\":\"root:r#/list\"}, {\"$$id\":1}]",
                            "2[{\"$ref\":1},{\"self\":{\"$ref\":1},\"weak\":{\"$weak\":2}},[]]",
                            "3[{\"op\":\"copy\",\"from\":\"/list\",\"path\":\"/list/-\"},{\"op\":\"test\",\"path\":\"/n\",\"value\":1}]",
                            "3{\"n\":null,\"list\":{\"$ref\":\"root:r\"},\"m\":{\"k\":2}}",
                            "4{\"ops\":[{\"op\":\"put\",\"root\":\"r\",\"value\":{\"$id\":\"a\"}},{\"op\":\"patch\",\"id\":\"a\",\"patch\":{\"b\":1}}]}")
                    .map(seed -> seed.getBytes(UTF_8))
                    .toList();
        }

        public static void fuzzerTestOneInput(byte[] input) {
            if (input.length == 0) {
                return;
            }
            HEAP.roots("", null, 1_000).items().forEach(root -> Requests.delete(HEAP, root.name()));
            Requests.put(HEAP, "r", "{\"n\": 1, \"list\": [1, {\"k\": \"v\"}]}");
            apply(HEAP, writeOf(input));
        }

        private static Write writeOf(byte[] input) {
            int kind = Math.floorMod(input[0] - '0', 5);
            Format format = kind == 0 ? Format.PLAIN : kind == 2 ? Format.TABLE : Format.GRAPH;
            Body body = new Body(List.of(Arrays.copyOfRange(input, 1, input.length)), null, format, false);
            return switch (kind) {
                case 3 -> new Write.Patch(new Target.Root("r"), Write.PatchKind.BY_SHAPE, body, Condition.NONE);
                case 4 -> new Write.Batch(body);
                default -> new Write.PutRoot("r", body, null, null, Condition.NONE);
            };
        }
    }

    /**
     * The input is a merge patch in graph format, in which {@code @} and a letter stand for the id of a stored object.
     * It is applied twice, so that it meets what it made. It must end, and a refusal must change nothing.
     */
    public static final class Merge {
        private static final StoredHeap HEAP = startedHeap();

        private Merge() {}

        static List<byte[]> seeds() {
            return Stream.of(
                            "{'p':{'$id':'@r','a':{}},'a':{'self':{'$ref':'root:r#/a'}}}",
                            "{'x':{'$id':'@x','chain':{'data':'d','old':{'$ref':'root:r#/x/chain'}}}}",
                            "{'x':{'chain':{'k':{'$id':'n','back':{'$ref':'@r'}},'n':null}},'w':{'$weak':'n'}}",
                            "{'$id':'@r','list':{'$id':'@l','$values':[{'$ref':'@l'},{'$ref':'@c'}]}}",
                            "{'list':null,'x':{'up':{'x':{'up':{'$ref':'root:r#/list/0'}}},'b':{'$blob':'AA=='}}}")
                    .map(seed -> seed.replace('\'', '"').getBytes(UTF_8))
                    .toList();
        }

        public static void fuzzerTestOneInput(byte[] input) {
            WriteResult stored = Requests.put(HEAP, "r", """
                    {"$id": "r", "x": {"$id": "x", "chain": {"$id": "c", "n": 1}, "up": {"$ref": "r"}},
                     "list": {"$id": "l", "$values": [{"$ref": "c"}]}}""");
            String[] patch = {new String(input, ISO_8859_1)};
            stored.labels().forEach((label, id) -> patch[0] = patch[0].replace("@" + label, id));
            Body body = new Body(List.of(patch[0].getBytes(ISO_8859_1)), null, Format.GRAPH, false);
            for (int round = 0; round < 2; round++) {
                if (!apply(
                        HEAP,
                        new Write.Patch(new Target.Root("r"), Write.PatchKind.MERGE_PATCH, body, Condition.NONE))) {
                    return;
                }
            }
        }
    }

    /** The input is a JSONPath query. It must be refused properly, or give pointers that lead to its matches. */
    public static final class Query {
        private Query() {}

        static List<byte[]> seeds() {
            return QueryFuzzing.SEEDS.stream().map(seed -> seed.getBytes(UTF_8)).toList();
        }

        public static void fuzzerTestOneInput(byte[] input) {
            QueryFuzzing.isAnswered(new String(input, UTF_8));
        }
    }

    /** Returns whether the write went through. Its roots must then survive being written back. */
    private static boolean apply(StoredHeap heap, Write write) {
        String before = rootsOf(heap);
        try {
            heap.write(write);
        } catch (StoreException e) {
            assertThat(e.code()).as(e.getMessage()).isNotIn(ErrorCode.UNAVAILABLE, ErrorCode.OUTCOME_UNKNOWN);
            // A weak reference may clear at any time.
            if (!before.contains("$weak")) {
                assertThat(rootsOf(heap)).isEqualTo(before);
            }
            return false;
        }
        for (StoredHeap.Root root : heap.roots("", null, 1_000).items()) {
            String graph = graphOf(heap, root);
            if (!graph.contains("$weak")) {
                Requests.put(heap, root.name(), graph);
                assertThat(graphOf(heap, root)).isEqualTo(graph);
            }
        }
        return true;
    }

    private static StoredHeap startedHeap() {
        MemoryJournal journal = new MemoryJournal();
        GraphHeap heap = new GraphHeap(SETTINGS, Stores.OPTIONS, journal);
        journal.start(heap.stateMachine());
        return heap;
    }

    private static void exercise(StoredHeap heap) {
        try {
            heap.collect(CycleKind.FULL);
            rootsOf(heap);
            heap.leases(null, 1_000);
            heap.finalized(null, 1_000, Duration.ZERO);
            Requests.put(heap, "fresh", "[1]");
        } catch (StoreException e) {
            assertThat(e.code()).as(e.getMessage()).isNotIn(ErrorCode.UNAVAILABLE, ErrorCode.OUTCOME_UNKNOWN);
        }
    }

    private static String rootsOf(StoredHeap heap) {
        return heap.roots("", null, 1_000).items().stream()
                .map(root -> root.name() + "=" + graphOf(heap, root))
                .toList()
                .toString();
    }

    private static String graphOf(StoredHeap heap, StoredHeap.Root root) {
        return Requests.text(heap.read(Read.of(new Target.Root(root.name()), Format.GRAPH)));
    }

    /** A small real heap: a checkpoint, the log after it, and each state that its roots went through. */
    private static final class Sample {
        static final SimulatedDisk DISK = new SimulatedDisk();
        static final List<String> STATES = new ArrayList<>();
        static final List<byte[]> RECORDS = new ArrayList<>();
        static final byte[] STATE;

        static {
            try {
                try (LocalStore store = Stores.open(DISK)) {
                    steps(store.heap(DEFAULT_HEAP), "a");
                    Stores.checkpoint(store, DEFAULT_HEAP);
                    steps(store.heap(DEFAULT_HEAP), "b");
                }
                STATE = new CheckpointFile(streamOf(0), "sample").state().readAllBytes();
                RecordReader log = new RecordReader(FileHeader.Kind.LOG, streamOf(1), "sample");
                while (log.nextRecord()) {
                    RECORDS.add(log.readAllBytes());
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        /** The checkpoint, the log and the settings. */
        static List<Path> filesOfHeap() {
            return DISK.paths().stream().filter(path -> path.getNameCount() > 2).toList();
        }

        private static ByteArrayInputStream streamOf(int file) throws IOException {
            return new ByteArrayInputStream(DISK.bytesOf(filesOfHeap().get(file)));
        }

        private static void steps(StoredHeap heap, String root) {
            List<Runnable> steps = List.of(
                    () -> Requests.put(heap, root, """
                            {"$id": "a", "list": [1, 1.50, "a longer string", {"$ref": "a"}, {"$weak": "a"}],
                             "blob": {"$blob": "AAEC"}, "doomed": {}}"""),
                    () -> heap.write(new Write.Batch(Requests.graph("""
                            {"ops": [{"op": "put", "root": "t", "value": {"$id": "t"}},
                                     {"op": "finalizer", "id": "t", "note": [1]}]}"""))),
                    () -> heap.write(new Write.PutRoot("t", Requests.graph("[2]"), null, 600L, Condition.NONE)),
                    () -> Requests.patch(heap, root, """
                            [{"op": "add", "path": "/list/1", "value": {}}, {"op": "remove", "path": "/doomed"}]"""),
                    () -> heap.collect(CycleKind.FULL));
            for (Runnable step : steps) {
                step.run();
                STATES.add(rootsOf(heap));
            }
        }
    }
}
