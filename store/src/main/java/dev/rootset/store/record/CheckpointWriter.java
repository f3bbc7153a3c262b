package dev.rootset.store.record;

import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Snapshot;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Tree;
import java.io.IOException;
import java.io.OutputStream;

/** Writes all of a snapshot. No object below its next serial may die meanwhile. */
public final class CheckpointWriter {
    private final Snapshot snapshot;
    private final Mutator m;
    private final WeakTable index;
    private final ValueWriter out;

    private CheckpointWriter(Snapshot snapshot, ValueWriter out) {
        this.snapshot = snapshot;
        this.m = snapshot.mutator();
        this.index = snapshot.ids().table();
        this.out = out;
    }

    /** The snapshot's mutator must be running. */
    public static void write(Snapshot snapshot, OutputStream to) throws IOException {
        try (ValueWriter out = new ValueWriter(snapshot.mutator(), to)) {
            CheckpointWriter writer = new CheckpointWriter(snapshot, out);
            writer.counters();
            writer.objects();
            writer.leases();
            for (int table : CheckpointReader.PLAIN_TABLES) {
                writer.table(table);
            }
            writer.bodies();
            out.drain();
        }
    }

    private void counters() {
        State state = snapshot.state();
        out.unsigned(state.revision());
        out.unsigned(state.nextSerial());
        out.unsigned(state.nextEvent());
        out.unsigned(state.epochs().count());
        for (int i = 0; i < state.epochs().count(); i++) {
            out.unsigned(state.epochs().epoch(i));
            out.unsigned(state.epochs().firstSerial(i));
        }
    }

    /** All the objects come before any reference, so that a reader never meets one that it does not know. */
    private void objects() throws IOException {
        for (long last = 0, serial = after(0); serial > 0; last = serial, serial = after(serial)) {
            out.unsigned((serial - last) << 2
                    | Node.kind(m, snapshot.ids().pinned(m, serial)).code());
            out.checkpoint();
        }
        out.unsigned(0);
    }

    private void leases() throws IOException {
        Tables tables = snapshot.tables();
        Leases leases = new Leases(tables);
        out.unsigned(tables.size(Tables.LEASES));
        for (long i = 0; i < tables.size(Tables.LEASES); i++) {
            long lease = tables.at(Tables.LEASES, i, 0);
            long held = Tree.size(m, leases.held(lease));
            out.value(lease);
            out.unsigned(leases.ttlSeconds(lease));
            out.unsigned(leases.expiryMillis(lease));
            out.unsigned(held);
            for (long j = 0; j < held; j++) {
                out.value(Tree.get(m, leases.held(lease), j, 1));
            }
        }
    }

    private void table(int table) throws IOException {
        Tables tables = snapshot.tables();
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
            long object = snapshot.ids().pinned(m, serial);
            out.base = serial;
            out.body(Node.kind(m, object), snapshot.body(object));
        }
    }

    /** The next serial of the snapshot, or -1. */
    private long after(long serial) {
        long next = index.nextKey(m, serial + 1);
        return next < snapshot.state().nextSerial() ? next : -1;
    }
}
