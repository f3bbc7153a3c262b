package dev.rootset.cluster.raft;

import dev.rootset.store.journal.StateMachine;
import java.util.concurrent.Callable;
import org.apache.ratis.server.protocol.TermIndex;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Decides when a replica writes a checkpoint, so that its log can be cut, and writes it on a thread of its own. */
final class Checkpointer {
    private static final Logger LOG = LoggerFactory.getLogger(Checkpointer.class);

    /** Ratis keeps about this much on the Java heap for each entry until the log is cut. */
    private static final long ENTRY_OVERHEAD_BYTES = 256;

    private static final long MAX_ENTRIES = 250_000;

    /** What a replica may keep once it is idle, unless its checkpoint is large. */
    private static final long MAX_IDLE_ENTRIES = 2_048;

    /** An idle replica rewrites at most this much checkpoint for each log entry that this lets it drop. */
    private static final long IDLE_BYTES_PER_ENTRY = 16 << 10;

    private static final double IDLE_AFTER_TIMEOUTS = 10;

    /** An entry that a machine has applied, and in which no record is left unfinished. */
    private record Mark(TermIndex entry, int generation, StateMachine machine) {}

    private final String name;
    private final Tenant tenant;
    private final RaftConfig config;
    private final Snapshots snapshots;
    private final Callable<?> tellRatis;

    // Guarded by this.
    private @Nullable Mark mark;
    private long appliedNanos;
    private long logBytes;
    private long logEntries;
    private boolean writing;

    /** @param tellRatis see {@link Snapshots#write} */
    Checkpointer(String name, Tenant tenant, RaftConfig config, Snapshots snapshots, Callable<?> tellRatis) {
        this.name = name;
        this.tenant = tenant;
        this.config = config;
        this.snapshots = snapshots;
        this.tellRatis = tellRatis;
    }

    /** Called when the machine has been made anew, from the snapshot that ends in this entry or from nothing. */
    synchronized void loaded(@Nullable TermIndex entry, @Nullable StateMachine machine) {
        mark = entry == null || machine == null ? null : new Mark(entry, snapshots.generation(), machine);
        logBytes = 0;
        logEntries = 0;
    }

    /** @param machine null if there is none yet, or the entry leaves a record unfinished */
    synchronized void applied(TermIndex entry, int sizeBytes, int generation, @Nullable StateMachine machine) {
        appliedNanos = System.nanoTime();
        logBytes += sizeBytes + ENTRY_OVERHEAD_BYTES;
        logEntries++;
        if (machine != null) {
            mark = new Mark(entry, generation, machine);
            if (logBytes >= Math.max(config.checkpointBytes(), snapshots.latestBytes()) || logEntries >= MAX_ENTRIES) {
                start();
            }
        }
    }

    synchronized void startIfIdle() {
        if (logEntries > Math.max(MAX_IDLE_ENTRIES, snapshots.latestBytes() / IDLE_BYTES_PER_ENTRY)
                && config.timeouts().havePassed(IDLE_AFTER_TIMEOUTS, appliedNanos)) {
            start();
        }
    }

    /** Begins a checkpoint, unless one is being written. */
    synchronized void start() {
        Mark from = mark;
        if (from != null && !writing) {
            writing = true;
            logBytes = 0;
            logEntries = 0;
            Thread.ofPlatform().daemon().name("rootset-checkpoint").start(() -> write(from));
        }
    }

    private void write(Mark from) {
        long start = System.nanoTime();
        try {
            long bytes = snapshots.write(from.entry(), from.generation(), tenant.settings(), from.machine(), tellRatis);
            tenant.checkpointed(bytes, System.nanoTime() - start);
        } catch (Exception e) {
            if (from.generation() == snapshots.generation()) {
                LOG.warn("Cannot write a checkpoint of {}; its log grows meanwhile", name, e);
            }
        } finally {
            synchronized (this) {
                writing = false;
            }
        }
    }
}
