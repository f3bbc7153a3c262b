package dev.rootset.store.local;

import static dev.rootset.store.Store.DEFAULT_HEAP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.rootset.gc.CycleKind;
import dev.rootset.store.HeapOptions;
import dev.rootset.store.Limits;
import dev.rootset.store.StoredHeap;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.journal.local.LocalJournal;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/**
 * One run of clients that share roots and objects in a small heap, on a disk whose syncs take a while. It throws if the
 * store does anything that a sequential model would not.
 */
public final class SharedModel {
    private static final int CLIENTS = 6;
    private static final long LIMIT_BYTES = 2 << 20;
    private static final long SLOW_NANOS = 100_000;
    /** A loaded heap's trees and shapes fall a little differently. */
    private static final long ROUNDING_BYTES = 4 << 10;

    private final SimulatedDisk disk = new SimulatedDisk();
    private final History history = new History();
    private final ReentrantReadWriteLock quiet = new ReentrantReadWriteLock(true);
    private final Map<Long, SimulatedDisk> powerLosses = new ConcurrentHashMap<>();
    private final long seed;
    private final LocalStore.Config config;

    private SharedModel(String collector, long seed) {
        this.seed = seed;
        // The pipeline reads the clock between preparing a write and ordering it, so this lets others get in between.
        InstantSource slowClock = () -> {
            LockSupport.parkNanos(SLOW_NANOS);
            return Stores.OPTIONS.clock().instant();
        };
        HeapOptions options = new HeapOptions(
                Limits.DEFAULTS, engine -> engine.withVerifying(true), slowClock, Stores.OPTIONS.observer());
        this.config = new LocalStore.Config(Stores.SIMULATED, Durability.FSYNC, collector, LIMIT_BYTES, 0, options);
    }

    /** {@code syncs} is false only to show that the run notices. */
    public static void run(String collector, long seed, int steps, boolean syncs) throws Exception {
        new SharedModel(collector, seed).run(steps, syncs);
    }

    private void run(int steps, boolean syncs) throws Exception {
        disk.watch(op -> LockSupport.parkNanos(op == SimulatedDisk.Op.SYNC ? SLOW_NANOS : 0));
        LocalJournal.Options journal = new LocalJournal.Options(syncs, 1 << 20, 1 << 20, Stores.OPTIONS.observer());
        String contents;
        try (LocalStore store = Stores.ready(LocalStore.open(config, disk, journal))) {
            StoredHeap heap = store.heap(DEFAULT_HEAP);
            SharingClient own = new SharingClient(heap, history, seed, _ -> {});
            own.write(new ModelWrite.PutWide());
            runClients(store, steps);
            heap.roots("", null, 1_000).items().forEach(root -> own.read(root.name()));
            ModelHeap model = history.verify();
            heap.collect(CycleKind.FULL);
            assertThat(heap.stats().objects()).isEqualTo(model.liveObjects());
            assertThat(heap.stats().roots()).isEqualTo(model.rootNames().size());
            contents = Sampler.describe(heap);
        }
        try (LocalStore store = Stores.ready(LocalStore.open(config, disk, journal))) {
            assertThat(Sampler.describe(store.heap(DEFAULT_HEAP)).equals(contents))
                    .as("the same after a restart")
                    .isTrue();
        }
        for (Map.Entry<Long, SimulatedDisk> loss : powerLosses.entrySet()) {
            try (LocalStore store = Stores.open(loss.getValue())) {
                assertThat(store.heap(DEFAULT_HEAP).stats().revision())
                        .as("the revision after a power loss that followed an answer")
                        .isGreaterThanOrEqualTo(loss.getKey());
            }
        }
    }

    /** Half on virtual threads, as in the service, and half on platform threads, which are preempted anywhere. */
    private void runClients(LocalStore store, int steps) throws Exception {
        long lossEvery = Math.max(1, steps / 2);
        List<Future<?>> clients = new ArrayList<>();
        try (ExecutorService virtual = Executors.newVirtualThreadPerTaskExecutor();
                ExecutorService platform = Executors.newCachedThreadPool()) {
            for (int i = 0; i < CLIENTS; i++) {
                SharingClient client =
                        new SharingClient(store.heap(DEFAULT_HEAP), history, seed * CLIENTS + i, revision -> {
                            if (revision % lossEvery == 0) {
                                powerLosses.put(
                                        revision, disk.afterPowerLoss(SimulatedDisk.Loss.ALL, new Random(revision)));
                            }
                        });
                clients.add((i % 2 == 0 ? virtual : platform).submit(() -> steps(client, steps)));
            }
            Random random = new Random(seed);
            do {
                Thread.sleep(random.nextInt(200));
                restoreBackup(store);
                checkWhileQuiet(store);
            } while (!clients.stream().allMatch(Future::isDone));
        }
        for (Future<?> client : clients) {
            client.get();
        }
    }

    private void steps(SharingClient client, int steps) {
        for (int step = 0; step < steps; step++) {
            quiet.readLock().lock();
            try {
                client.step();
            } finally {
                quiet.readLock().unlock();
            }
        }
    }

    private void checkWhileQuiet(LocalStore store) {
        quiet.writeLock().lock();
        try {
            long liveBytes = liveBytes(store.heap(DEFAULT_HEAP));
            assertThat(liveBytes).as("the live bytes").isLessThanOrEqualTo(LIMIT_BYTES);
            assertThat(restoreBackup(store))
                    .as("the live bytes of a restored copy")
                    .isLessThanOrEqualTo(liveBytes + ROUNDING_BYTES);
        } finally {
            quiet.writeLock().unlock();
        }
    }

    /** Restores a backup under the heap's own limit, and returns its live bytes. */
    private long restoreBackup(LocalStore store) {
        Requests.restore(store, "copy", Requests.backup(store, DEFAULT_HEAP));
        long liveBytes = liveBytes(store.heap("copy"));
        assertThat(liveBytes).as("the live bytes of a backup").isLessThanOrEqualTo(LIMIT_BYTES);
        store.dropHeap("copy");
        return liveBytes;
    }

    /** After two cycles, since the first may run beside the one that a new heap begins with. */
    private static long liveBytes(StoredHeap heap) {
        heap.collect(CycleKind.FULL);
        heap.collect(CycleKind.FULL);
        return heap.stats().memory().liveBytes();
    }
}
