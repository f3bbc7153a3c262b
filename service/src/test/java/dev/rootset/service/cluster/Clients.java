package dev.rootset.service.cluster;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** Threads that each repeat a step through one node, and count how many of their steps were answered. */
final class Clients implements AutoCloseable {
    /** So many answers through a node show that it serves, and put work between two faults. */
    private static final int PROGRESS = 25;

    private final ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor();
    private final List<Future<?>> clients = new CopyOnWriteArrayList<>();
    private final Map<Integer, Long> answered = new ConcurrentHashMap<>();
    private volatile boolean stopping;

    /** The step returns whether it was answered. */
    void add(int node, long pauseMillis, BooleanSupplier step) {
        clients.add(threads.submit(() -> {
            while (!stopping) {
                boolean served = step.getAsBoolean();
                answered.merge(node, served ? 1L : 0L, Long::sum);
                Thread.sleep(Duration.ofMillis(served ? pauseMillis : 200));
            }
            return null;
        }));
    }

    /** Runs one step beside the others, and returns at once. */
    void addOnce(Runnable step) {
        clients.add(threads.submit(step));
    }

    /** Waits for more answers through each of these nodes, and fails as soon as a client has. */
    void awaitProgress(List<Integer> through) {
        awaitProgress(() -> through);
    }

    /** Likewise, for nodes that may be other ones each time that they are asked for. */
    void awaitProgress(Supplier<List<Integer>> through) {
        Map<Integer, Long> before = Map.copyOf(answered);
        Nodes.await()
                .alias("answers through the nodes " + through.get())
                .failFast(this::rethrowFailure)
                .until(() -> through.get().stream()
                        .allMatch(node -> answered.getOrDefault(node, 0L) >= before.getOrDefault(node, 0L) + PROGRESS));
    }

    /** Lets each client end its step, and fails if one has failed. */
    void finish() throws InterruptedException, ExecutionException {
        stopping = true;
        for (Future<?> client : clients) {
            client.get();
        }
    }

    @Override
    public void close() {
        stopping = true;
        threads.shutdownNow();
    }

    private boolean rethrowFailure() throws InterruptedException, ExecutionException {
        for (Future<?> client : clients) {
            if (client.isDone()) {
                client.get();
            }
        }
        return false;
    }
}
