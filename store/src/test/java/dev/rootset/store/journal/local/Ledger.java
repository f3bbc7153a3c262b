package dev.rootset.store.journal.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.rootset.store.ErrorCode;
import dev.rootset.store.HeapSettings;
import dev.rootset.store.StoreException;
import dev.rootset.store.StoreObserver;
import dev.rootset.store.file.Disk;
import dev.rootset.store.file.SimulatedDisk;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.StateMachine;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/** The smallest state machine: a list of numbers, one to a record. It notes each breach of the journal's contract. */
final class Ledger implements StateMachine, LocalJournal.Owner, AutoCloseable {
    static final Path FOLDER = Path.of("/heap");

    final LocalJournal journal;
    private final List<Integer> numbers = new ArrayList<>();
    private final List<String> breaches = new CopyOnWriteArrayList<>();
    private volatile long term;
    private volatile long failedTerm;
    private volatile StoreException refusal;

    private Ledger(Disk disk, LocalJournal.Options options) {
        journal = new LocalJournal("test", disk, FOLDER, this, options);
    }

    static SimulatedDisk newDisk() throws IOException {
        SimulatedDisk disk = new SimulatedDisk();
        disk.createFolder(FOLDER);
        disk.syncFolder(FOLDER.getParent());
        LocalJournal.createLog(disk, FOLDER);
        return disk;
    }

    static Ledger open(Disk disk) throws IOException {
        return open(disk, LocalJournal.Options.of(true, new StoreObserver() {}));
    }

    static Ledger open(Disk disk, LocalJournal.Options options) throws IOException {
        Ledger ledger = new Ledger(disk, options);
        ledger.journal.start(ledger);
        return ledger;
    }

    static List<Integer> recover(Disk disk) throws IOException {
        try (Ledger ledger = open(disk)) {
            return ledger.numbers();
        }
    }

    synchronized List<Integer> numbers() {
        return List.copyOf(numbers);
    }

    long term() {
        return term;
    }

    StoreException refusal() {
        return refusal;
    }

    void awaitLead() {
        await().atMost(Duration.ofMinutes(1))
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(2))
                .until(() -> refusal == null);
    }

    /** Waits for the answer, which is empty for a commit. */
    Optional<ErrorCode> add(int number, int paddingBytes) {
        return submit(term, number, paddingBytes).join();
    }

    CompletableFuture<Optional<ErrorCode>> submit(long inTerm, int number, int paddingBytes) {
        CompletableFuture<Optional<ErrorCode>> answer = new CompletableFuture<>();
        journal.append(inTerm, new Entry() {
            @Override
            public void writeTo(OutputStream out) throws IOException {
                new DataOutputStream(out).writeInt(number);
                out.write(padding(number, paddingBytes));
            }

            @Override
            public void commit(long position) {
                demand(inTerm == term && inTerm > failedTerm, "a commit after its term's end");
                apply(position, number);
                demand(answer.complete(Optional.empty()), "two answers");
            }

            @Override
            public void fail(StoreException reason) {
                failedTerm = Math.max(failedTerm, inTerm);
                demand(answer.complete(Optional.of(reason.code())), "two answers");
            }
        });
        return answer;
    }

    @Override
    public synchronized void restore(long position, InputStream checkpoint, long maxBytes) throws IOException {
        DataInputStream in = new DataInputStream(checkpoint);
        while (numbers.size() < position) {
            numbers.add(in.readInt());
        }
    }

    @Override
    public void replay(long position, InputStream record) throws IOException {
        int number = new DataInputStream(record).readInt();
        byte[] padding = record.readAllBytes();
        assertThat(padding).isEqualTo(padding(number, padding.length));
        apply(position, number);
    }

    @Override
    public void lead(long newTerm) {
        demand(newTerm > term, "terms do not ascend");
        term = newTerm;
        refusal = null;
    }

    @Override
    public void follow(StoreException reason) {
        refusal = reason;
    }

    @Override
    public Checkpoint checkpoint() {
        List<Integer> fixed = numbers();
        return new Checkpoint() {
            @Override
            public int format() {
                return 2;
            }

            @Override
            public long position() {
                return fixed.size();
            }

            @Override
            public void writeTo(OutputStream out) throws IOException {
                DataOutputStream data = new DataOutputStream(out);
                for (int number : fixed) {
                    data.writeInt(number);
                }
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public HeapSettings settings() {
        return new HeapSettings("test", "generational", 1 << 20);
    }

    @Override
    public long usedBytes() {
        return 1;
    }

    @Override
    public boolean abandoned() {
        return false;
    }

    @Override
    public void close() {
        journal.close();
        assertThat(breaches).isEmpty();
    }

    private synchronized void apply(long position, int number) {
        numbers.add(number);
        demand(position == numbers.size(), "position " + position + " for record " + numbers.size());
    }

    private void demand(boolean holds, String breach) {
        if (!holds) {
            breaches.add(breach);
        }
    }

    private static byte[] padding(int number, int length) {
        byte[] bytes = new byte[length];
        new Random(number).nextBytes(bytes);
        return bytes;
    }
}
