package dev.rootset.bench.service;

import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.random.RandomGenerator;
import org.HdrHistogram.Histogram;

/** Drives a server from several connections, each on a thread of its own. */
final class Load {
    /** Opens a connection. */
    @FunctionalInterface
    interface Connector<W extends Wire> {
        W open(int port) throws IOException;
    }

    /** Makes one request and checks its answer. */
    @FunctionalInterface
    interface Request<W extends Wire> {
        void send(W wire, RandomGenerator random) throws IOException;
    }

    /** The rate at which each client sends its next request when it has the last one's answer. */
    static final double BACK_TO_BACK = Double.POSITIVE_INFINITY;

    /** How long {@link #beside} gives the clients to connect before it starts the action. */
    static final Duration CONNECTING = Duration.ofMillis(50);

    private final Server server;
    private final Connector<Wire> connector;
    private final IntFunction<Request<Wire>> requestOfClient;

    /** Every client makes the same kind of request. */
    <W extends Wire> Load(Server server, Connector<W> connector, Request<W> request) {
        this(server, connector, (int _) -> request);
    }

    /** Each client has a request of its own. Clients are numbered from 0. */
    @SuppressWarnings("unchecked") // The connector makes what the request takes.
    <W extends Wire> Load(Server server, Connector<W> connector, IntFunction<Request<W>> requestOfClient) {
        this.server = server;
        this.connector = connector::open;
        this.requestOfClient = client -> (Request<Wire>) requestOfClient.apply(client);
    }

    /** Each client sends its next request when it has the last one's answer. */
    Map<String, Double> saturate(int clients, Duration length) throws IOException, InterruptedException {
        Duration cpuBefore = server.cpu();
        long start = System.nanoTime();
        long count = run(clients, 0, () -> System.nanoTime() - start < length.toNanos())
                .getTotalCount();
        return figures(count, System.nanoTime() - start, server.cpu().minus(cpuBefore));
    }

    static Map<String, Double> figures(long requests, long nanos, Duration serverCpu) {
        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put("requests-per-s", requests * 1e9 / nanos);
        figures.put("server CPU us/request", serverCpu.toNanos() / 1e3 / requests);
        return figures;
    }

    /** Requests are due at a fixed rate, and each is timed from when it was due, so that a stall counts in full. */
    Map<String, Double> atRate(int clients, double perSecond, BooleanSupplier goOn)
            throws IOException, InterruptedException {
        return latencies(run(clients, (long) (1e9 * clients / perSecond), goOn));
    }

    static Map<String, Double> latencies(Histogram nanos) {
        Map<String, Double> figures = new LinkedHashMap<>();
        figures.put("p50 ms", nanos.getValueAtPercentile(50) / 1e6);
        figures.put("p99 ms", nanos.getValueAtPercentile(99) / 1e6);
        figures.put("p99.9 ms", nanos.getValueAtPercentile(99.9) / 1e6);
        figures.put("worst ms", nanos.getMaxValue() / 1e6);
        return figures;
    }

    /** Makes requests as {@link #atRate} does, from just before the action starts until it ends. */
    Map<String, Double> beside(int clients, double perSecond, Action action) throws IOException, InterruptedException {
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            Future<?> acting = thread.submit(() -> {
                Thread.sleep(CONNECTING);
                action.run();
                return null;
            });
            Map<String, Double> figures = atRate(clients, perSecond, () -> !acting.isDone());
            acting.get();
            return figures;
        } catch (ExecutionException e) {
            throw new IOException("the work beside the load failed", e);
        }
    }

    static BooleanSupplier during(Duration length) {
        long start = System.nanoTime();
        return () -> System.nanoTime() - start < length.toNanos();
    }

    /** Waits until {@link System#nanoTime} has reached this value. */
    static void parkUntil(long dueNanos) {
        for (long early = dueNanos - System.nanoTime(); early > 0; early = dueNanos - System.nanoTime()) {
            LockSupport.parkNanos(early);
        }
    }

    private Histogram run(int clients, long intervalNanos, BooleanSupplier goOn)
            throws IOException, InterruptedException {
        List<Future<Histogram>> results = new ArrayList<>();
        try (ExecutorService threads = Executors.newCachedThreadPool()) {
            for (int client = 0; client < clients; client++) {
                long offsetNanos = intervalNanos * client / clients;
                Request<Wire> request = requestOfClient.apply(client);
                results.add(threads.submit(() -> client(request, intervalNanos, offsetNanos, goOn)));
            }
            Histogram all = new Histogram(3);
            for (Future<Histogram> result : results) {
                all.add(result.get());
            }
            return all;
        } catch (ExecutionException e) {
            throw new IOException("a client failed", e);
        }
    }

    private Histogram client(Request<Wire> request, long intervalNanos, long offsetNanos, BooleanSupplier goOn)
            throws IOException {
        Histogram nanos = new Histogram(3);
        SplittableRandom random = new SplittableRandom();
        try (Wire wire = connector.open(server.port)) {
            request.send(wire, random);
            for (long due = System.nanoTime() + offsetNanos; goOn.getAsBoolean(); ) {
                parkUntil(due);
                request.send(wire, random);
                long now = System.nanoTime();
                nanos.recordValue(now - due);
                due = intervalNanos == 0 ? now : due + intervalNanos;
            }
        }
        return nanos;
    }
}
