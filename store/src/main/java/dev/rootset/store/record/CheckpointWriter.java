package dev.rootset.store.record;

import dev.rootset.gc.Mutator;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.IdempotencyKeys;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.state.VersionChains;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Tree;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/** Writes all of a snapshot but what is staged. No object below its next serial may die meanwhile. */
public final class CheckpointWriter {
    /** Begins a state of format 2. One of format 1 begins with its revision, which is far smaller. */
    static final long FORMAT_2 = (1L << 62) + 2;

    private final ObjectSpace space;
    private final State state;
    private final Tables tables;
    private final Mutator m;
    private final ValueWriter out;
    private final boolean format1;

    private CheckpointWriter(ObjectSpace space, Snapshot snapshot, int format, ValueWriter out) {
        this.format1 = format == 1;
        this.space = space;
        this.state = snapshot.state();
        this.tables = snapshot.tables();
        this.m = tables.mutator();
        this.out = out;
    }

    /**
     * Writes a snapshot that was opened with this access.
     *
     * @param usedBytes the heap's memory when it was opened
     * @param withKeys false for a backup, since an idempotency key is for the heap that got it
     */
    public static void write(
            ObjectSpace space,
            HeapAccess access,
            Snapshot snapshot,
            int format,
            long usedBytes,
            boolean withKeys,
            OutputStream to)
            throws IOException {
        Output.Sink sink = (bytes, length) -> {
            access.park();
            try {
                to.write(bytes, 0, length);
            } finally {
                access.unpark();
            }
        };
        try (ValueWriter out = new ValueWriter(access, sink)) {
            CheckpointWriter writer = new CheckpointWriter(space, snapshot, format, out);
            writer.counters(usedBytes);
            writer.objects();
            writer.leases();
            writer.roots();
            writer.table(Tables.FINALIZERS);
            writer.table(Tables.EVENTS);
            if (format > 1) {
                writer.table(Tables.CLAIMS);
                writer.keys(withKeys);
            }
            writer.bodies();
            out.drain();
        }
    }

    private void counters(long usedBytes) {
        addedInFormat2(FORMAT_2);
        out.unsigned(state.revision());
        out.unsigned(state.nextSerial());
        out.unsigned(state.nextEvent());
        addedInFormat2(state.floorRevision());
        addedInFormat2(space.maxBytes());
        addedInFormat2(usedBytes);
        List<Epochs.Epoch> epochs = (format1 ? state.epochs().undated() : state.epochs()).list();
        out.unsigned(epochs.size());
        for (Epochs.Epoch epoch : epochs) {
            out.unsigned(epoch.number());
            out.unsigned(epoch.firstSerial());
            addedInFormat2(epoch.firstRevision());
        }
    }

    private void addedInFormat2(long number) {
        if (!format1) {
            out.unsigned(number);
        }
    }

    /** All the objects come before any reference, so that a reader never meets one that it does not know. */
    private void objects() throws IOException {
        for (long last = 0, serial = after(0); serial > 0; last = serial, serial = after(serial)) {
            out.unsigned((serial - last) << 2
                    | Node.kind(m, space.ids().pinned(m, serial)).code());
            out.safepoint();
        }
        out.unsigned(0);
    }

    private void leases() throws IOException {
        Leases leases = new Leases(tables);
        out.unsigned(tables.size(Tables.LEASES));
        for (long i = 0; i < tables.size(Tables.LEASES); i++) {
            long lease = tables.at(Tables.LEASES, i, 0);
            long held = Tree.size(m, leases.held(lease));
            out.value(lease);
            out.unsigned(leases.ttlSeconds(lease));
            out.unsigned(leases.expiryMillis(lease));
            addedInFormat2(leases.endsWithItsRoot(lease) ? 1 : 0);
            out.unsigned(held);
            for (long j = 0; j < held; j++) {
                out.value(Tree.get(m, leases.held(lease), j, 1));
            }
        }
    }

    private void roots() throws IOException {
        out.unsigned(tables.size(Tables.ROOTS));
        for (long i = 0; i < tables.size(Tables.ROOTS); i++) {
            long binding = tables.at(Tables.ROOTS, i, Tables.ROOT_BINDING);
            long lease = Bindings.lease(m, binding);
            long revision = 2 * Bindings.revision(m, binding) + (Bindings.isEvictable(m, binding) ? 1 : 0);
            out.value(tables.at(Tables.ROOTS, i, 0));
            out.value(tables.at(Tables.ROOTS, i, Tables.ROOT_VALUE));
            out.value(lease);
            addedInFormat2(revision);
        }
    }

    private void keys(boolean wanted) throws IOException {
        long size = wanted ? tables.size(Tables.KEYS) : 0;
        out.unsigned(size);
        for (long i = 0; i < size; i++) {
            out.value(tables.at(Tables.KEYS, i, 0));
            out.value(tables.at(Tables.KEYS, i, IdempotencyKeys.OUTCOME));
            out.value(Word.ofInteger(Bindings.revision(m, tables.at(Tables.KEYS, i, IdempotencyKeys.BINDING))));
        }
        if (size > 0) {
            table(Tables.ANSWERS);
        }
    }

    private void table(int table) throws IOException {
        long size = tables.size(table);
        out.unsigned(size);
        for (long i = 0; i < size; i++) {
            for (int field = 0; field < Tables.width(table); field++) {
                out.value(tables.at(table, i, field));
            }
        }
    }

    private void bodies() throws IOException {
        for (long serial = after(0); serial > 0; serial = after(serial)) {
            long object = space.ids().pinned(m, serial);
            long version = space.versions().versionAt(m, object, state.revision());
            out.base = serial;
            addedInFormat2(space.versions().revisionOf(m, version));
            out.body(Node.kind(m, object), VersionChains.bodyOf(m, version));
        }
    }

    /** The next serial of the snapshot, or -1. */
    private long after(long serial) throws IOException {
        long next = space.ids().table().nextKey(m, serial + 1);
        while (next > 0 && tables.isStaged(next)) {
            out.safepoint();
            next = space.ids().table().nextKey(m, next + 1);
        }
        return next < state.nextSerial() ? next : -1;
    }
}
