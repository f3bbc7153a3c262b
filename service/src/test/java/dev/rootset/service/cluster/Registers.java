package dev.rootset.service.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.service.Http;
import dev.rootset.service.ServerProcess;
import dev.rootset.service.Tools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;

/** Reads, writes and compare-and-swaps on a few roots, recorded for Porcupine. Each value is written once. */
final class Registers implements Workload {
    static final List<String> KEYS = List.of("r0", "r1", "r2");

    private record Op(String key, String kind, long expected, long value, long call, long end, String outcome) {
        String line() {
            return "%s %s %d %d %d %d %s".formatted(key, kind, expected, value, call, end, outcome);
        }

        boolean isRead() {
            return kind.equals("read");
        }
    }

    private final Queue<Op> history = new ConcurrentLinkedQueue<>();
    private final Map<String, Long> lastSeen = new ConcurrentHashMap<>();
    private final AtomicLong values = new AtomicLong();

    @Override
    public void prepare(Http heap) {
        KEYS.forEach(key -> Outcome.insist(() -> heap.put("/roots/" + key, "[0]")));
    }

    @Override
    public boolean step(Http heap) {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        String key = KEYS.get(random.nextInt(KEYS.size()));
        return switch (random.nextInt(4)) {
            case 0 -> change(heap, key, "write");
            case 1 -> change(heap, key, "swap");
            default -> read(heap, key);
        };
    }

    @Override
    public void verify(Http heap) {
        KEYS.forEach(key -> Nodes.await().until(() -> read(heap, key)));
    }

    /** Gives each register a new value, after which any read from an older copy is stale. */
    void overwriteAll(Http heap) {
        KEYS.forEach(key -> Nodes.await().until(() -> change(heap, key, "write")));
    }

    /** Porcupine must accept the history, and reject it once one read in it is made stale. */
    void checkLinearizable(Path folder) throws IOException, InterruptedException {
        Tools.need("go");
        List<Op> recorded = withoutUnseenUnknowns();
        assertThat(recorded).extracting(op -> op.kind + " " + op.outcome).contains("read ok", "write ok", "swap ok");
        Files.write(folder.resolve("recorded"), recorded.stream().map(Op::line).toList());
        Files.write(
                folder.resolve("corrupted"),
                withAStaleRead(recorded).stream().map(Op::line).toList());
        Path checker = ServerProcess.CHECKOUT.resolve("service/src/test/go/linearizable");
        String printed = Nodes.run(
                "go",
                "-C",
                checker.toString(),
                "run",
                ".",
                folder.resolve("recorded").toString(),
                folder.resolve("corrupted").toString());
        assertThat(printed.lines()).endsWith("Ok", "Illegal");
        System.out.printf("Porcupine accepted %d operations, and rejected them with one stale read%n", recorded.size());
    }

    boolean read(Http heap, String key) {
        long call = System.nanoTime();
        Outcome outcome = Outcome.of(() -> heap.get("/roots/" + key));
        if (outcome.answered()) {
            long value = outcome.answer().expect(200).json().required(0).asLong();
            history.add(new Op(key, "read", 0, value, call, System.nanoTime(), "ok"));
            lastSeen.put(key, value);
        }
        return outcome.answered();
    }

    private boolean change(Http heap, String key, String kind) {
        long expected = lastSeen.getOrDefault(key, 0L);
        long value = values.incrementAndGet();
        String swap =
                "[{\"op\":\"test\",\"path\":\"/0\",\"value\":%d},{\"op\":\"replace\",\"path\":\"/0\",\"value\":%d}]"
                        .formatted(expected, value);
        long call = System.nanoTime();
        Outcome outcome = Outcome.of(() ->
                kind.equals("swap") ? heap.patch("/roots/" + key, swap) : heap.put("/roots/" + key, "[" + value + "]"));
        long end = System.nanoTime();
        if (outcome.unknown()) {
            history.add(new Op(key, kind, expected, value, call, end, "unknown"));
        } else if (outcome.is(409)) {
            history.add(new Op(key, kind, expected, value, call, end, "mismatch"));
        } else if (outcome.answered()) {
            outcome.answer().expect(200);
            history.add(new Op(key, kind, expected, value, call, end, "ok"));
            lastSeen.put(key, value);
        }
        return outcome.answered();
    }

    /**
     * Each write of unknown outcome doubles the search. One whose value nobody saw can matter only by making a swap miss,
     * so it is left out together with the misses that it might explain. Both steps keep a legal history legal.
     */
    private List<Op> withoutUnseenUnknowns() {
        Set<Long> seen = history.stream()
                .filter(op -> op.isRead() || op.kind.equals("swap"))
                .map(op -> op.isRead() ? op.value : op.expected)
                .collect(Collectors.toSet());
        List<Op> unseen = history.stream()
                .filter(op -> op.outcome.equals("unknown") && !seen.contains(op.value))
                .toList();
        return history.stream()
                .filter(op -> !unseen.contains(op))
                .filter(op -> !op.outcome.equals("mismatch") || unseen.stream().noneMatch(lost -> mayExplain(lost, op)))
                .sorted(Comparator.comparingLong(Op::call))
                .toList();
    }

    private static boolean mayExplain(Op lost, Op miss) {
        return lost.key.equals(miss.key) && lost.call <= miss.end;
    }

    /** Makes an early read show the first value, though a write to its key had been acknowledged before it began. */
    private static List<Op> withAStaleRead(List<Op> recorded) {
        Op write = recorded.stream()
                .filter(op -> !op.isRead() && op.outcome.equals("ok"))
                .findFirst()
                .orElseThrow();
        Op read = recorded.stream()
                .filter(op -> op.isRead() && op.key.equals(write.key) && op.call > write.end)
                .findFirst()
                .orElseThrow();
        List<Op> corrupted = new ArrayList<>(recorded);
        corrupted.set(recorded.indexOf(read), new Op(read.key, "read", 0, 0, read.call, read.end, "ok"));
        return corrupted;
    }
}
