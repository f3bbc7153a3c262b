package dev.rootset.cluster.raft;

import dev.rootset.store.file.CheckpointFile;
import dev.rootset.store.journal.Entry;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.journal.StateMachine;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.apache.ratis.statemachine.impl.SingleFileSnapshotInfo;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/** Builds a tenant's state from a snapshot and the log entries after it. For one thread at a time. */
final class LogReplay {
    private static final long NO_INDEX = -1;

    /** The half of a journal that only a running group has. */
    interface Leading {
        void append(long term, Entry entry);

        void awaitCurrent();
    }

    private final String name;
    private final Tenant tenant;
    private final LogFormat.Entries log;
    private final Leading leading;

    private volatile @Nullable StateMachine machine;
    private long loadedPosition;
    private long largeRecordIndex = NO_INDEX;

    LogReplay(String name, Tenant tenant, LogFormat.Entries log, Leading leading) {
        this.name = name;
        this.tenant = tenant;
        this.log = log;
        this.leading = leading;
    }

    /**
     * The state machine, or null while a {@linkplain Tenant#seeded seeded} group waits for its first record. Any thread
     * may call it.
     */
    @Nullable
    StateMachine machine() {
        return machine;
    }

    /** Whether the entries so far leave no record unfinished. */
    boolean isBetweenRecords() {
        return largeRecordIndex == NO_INDEX;
    }

    /** Begins anew, from a snapshot or from nothing. */
    void load(@Nullable SingleFileSnapshotInfo snapshot) throws IOException {
        unload();
        largeRecordIndex = NO_INDEX;
        if (snapshot != null) {
            Path path = snapshot.getFile().getPath();
            try (InputStream in = Files.newInputStream(path)) {
                CheckpointFile file = new CheckpointFile(in, path.toString());
                restore(file.position(), file.state());
                file.expectEnd();
            }
        } else if (!tenant.seeded()) {
            tenant.open(new RaftJournal());
        }
    }

    void unload() {
        machine = null;
        tenant.close();
    }

    /** Applies the records that end in an entry. */
    void replay(long index, ByteString content) throws IOException {
        switch (content.byteAt(0)) {
            case LogFormat.WHOLE -> {
                int ordinal = 0;
                for (ByteString record : LogFormat.wholeRecords(content)) {
                    replay(LogFormat.position(index, ordinal++), record.newInput());
                }
            }
            case LogFormat.LAST ->
                replay(LogFormat.position(index, 0), LogFormat.largeRecord(log, largeRecordIndex, index));
            case LogFormat.FIRST, LogFormat.MIDDLE -> {}
            default -> throw new IOException("entry " + index + " of " + name + " is from a newer Rootset");
        }
        pass(index, content);
    }

    /** Moves past an entry whose records the machine has itself made. */
    void pass(long index, ByteString content) {
        byte kind = content.byteAt(0);
        if (kind != LogFormat.MIDDLE) {
            largeRecordIndex = kind == LogFormat.FIRST ? index : NO_INDEX;
        }
    }

    private void replay(long position, InputStream record) throws IOException {
        StateMachine current = machine;
        if (current == null) {
            restore(position, record);
        } else if (position > loadedPosition) {
            current.replay(position, record);
        }
    }

    private void restore(long position, InputStream checkpoint) throws IOException {
        tenant.open(new RaftJournal());
        // What is committed is loaded whatever room it takes.
        Objects.requireNonNull(machine).restore(position, checkpoint, Long.MAX_VALUE);
        loadedPosition = position;
    }

    /** The journal of one state machine. What is stored reaches the machine once it has started. */
    private final class RaftJournal implements Journal {
        @Override
        public void start(StateMachine started) {
            machine = started;
        }

        @Override
        public void append(long term, Entry entry) {
            leading.append(term, entry);
        }

        @Override
        public void awaitCurrent() {
            leading.awaitCurrent();
        }

        @Override
        public byte[] reread(long position) throws IOException {
            return LogFormat.wholeRecord(log, position);
        }

        @Override
        public int format() {
            return tenant.format();
        }

        @Override
        public boolean replicated() {
            return true;
        }

        /** There is nothing to do: the term is settled before the tenant is closed. */
        @Override
        public void close() {}
    }
}
