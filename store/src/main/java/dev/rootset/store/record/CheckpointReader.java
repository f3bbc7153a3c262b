package dev.rootset.store.record;

import dev.rootset.gc.CycleKind;
import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Table;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.TreeBuilder;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/** Loads a checkpoint into an empty heap whose id index holds every object. */
public final class CheckpointReader {
    /** The tables that are stored entry by entry, in this order. */
    static final List<Integer> PLAIN_TABLES = List.of(Tables.ROOTS, Tables.FINALIZERS, Tables.EVENTS);

    private static final long LOADING_SLACK_BYTES = 32 << 20;

    private final Mutator m;
    private final WeakTable index;
    private final ValueReader in;
    private final Tables tables;
    private final Leases leases;
    private long nextSerial;
    private long nextEvent;
    private Epochs epochs = Epochs.NONE;

    private CheckpointReader(ObjectSpace space, ValueReader in, Tables tables) {
        this.m = tables.mutator();
        this.index = space.ids().table();
        this.in = in;
        this.tables = tables;
        this.leases = new Leases(tables);
    }

    public static void read(ObjectSpace space, long position, InputStream from, long maxBytes) throws IOException {
        // Loading makes little garbage, so it needs no collection; but that little must not count against the data.
        long whileLoading = maxBytes > Long.MAX_VALUE / 4 ? Long.MAX_VALUE : 2 * maxBytes + LOADING_SLACK_BYTES;
        space.heap().assumeLive(maxBytes);
        try (Mutator m = space.unstoppableMutator();
                ValueReader in = new ValueReader(space, m, from, new byte[ByteReader.BUFFER_BYTES], whileLoading);
                Tables tables = space.snapshots().edit(m)) {
            State state = new CheckpointReader(space, in, tables).load(position);
            m.park();
            in.expectEnd();
            if (space.heap().stats().usedBytes() > maxBytes) {
                space.heap().collect(CycleKind.FULL);
                // Applying a write may take a heap a little past its limit, and its backup must still fit that limit.
                ValueReader.checkRoom(space, maxBytes + maxBytes / 16);
            }
            space.exclusively(m, () -> space.snapshots().publish(state, tables));
        } catch (IllegalArgumentException e) {
            throw new IOException("the checkpoint contradicts itself: " + e.getMessage(), e);
        } finally {
            space.heap().assumeLive(space.heap().stats().usedBytes());
        }
    }

    private State load(long position) throws IOException {
        long revision = in.unsigned(ValueReader.MAX_COUNT);
        nextSerial = in.unsigned(ValueReader.MAX_COUNT);
        nextEvent = in.unsigned(ValueReader.MAX_COUNT);
        for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
            epochs = epochs.begin(in.unsigned(Long.MAX_VALUE), in.unsigned(nextSerial));
        }
        ByteReader.require(
                nextEvent > 0 && (epochs.count() == 0 ? nextSerial == 1 : epochs.firstSerial(0) == 1),
                "its counters are wrong");
        in.resolveIn(nextSerial, null);
        Spool objects = objects();
        leases();
        for (int table : PLAIN_TABLES) {
            table(table);
        }
        for (long i = 0; i < objects.size(); i++) {
            in.base = Node.number(m, objects.get(i));
            long body = in.body(Node.kind(m, objects.get(i)));
            Node.setBody(m, objects.get(i), body);
        }
        State state = new State(position, revision, nextSerial, nextEvent, objects.size(), epochs);
        objects.close();
        return state;
    }

    /** Makes every object, and lists them, since a walk of the list is far quicker than one of the id index. */
    private Spool objects() throws IOException {
        Spool objects = new Spool(m);
        long serial = 0;
        for (long entry = in.unsigned(Long.MAX_VALUE); entry != 0; entry = in.unsigned(Long.MAX_VALUE)) {
            serial += entry >>> 2;
            ByteReader.require(entry >>> 2 > 0 && serial < nextSerial, "an object's serial was never issued");
            long object = Node.stored(m, serial, in.kind((int) entry & 3));
            index.put(m, serial, object);
            objects.add(object);
            in.checkpoint();
        }
        return objects;
    }

    private void leases() throws IOException {
        for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
            long lease = in.value();
            long ttlSeconds = in.unsigned(Long.MAX_VALUE);
            ByteReader.require(Leases.isLease(lease) && Leases.isTtl(ttlSeconds), "a lease is malformed");
            leases.grant(lease, ttlSeconds, in.unsigned(2 * Replayer.MAX_MILLIS));
            for (long held = in.unsigned(ValueReader.MAX_COUNT); held > 0; held--) {
                long object = in.value();
                ByteReader.require(Node.isObject(m, object), "a lease holds a scalar");
                leases.hold(lease, object);
            }
        }
    }

    private void table(int table) throws IOException {
        Frame stack = in.stack;
        int width = Tables.width(table);
        long count = in.unsigned(ValueReader.MAX_COUNT);
        int lastKey = stack.push(Word.NONE);
        for (long i = 0; i < count; i++) {
            TreeBuilder.beforeEntry(m, stack, width, i);
            int entry = stack.size();
            for (int field = 0; field < width; field++) {
                stack.push(in.value());
            }
            long key = stack.get(entry);
            long last = stack.get(entry + width - 1);
            ByteReader.require(fits(table, key, stack.get(entry + 1), last), "a table has a malformed entry");
            ByteReader.require(i == 0 || Table.compare(m, stack.get(lastKey), key) < 0, "a table is out of order");
            stack.set(lastKey, key);
            if (table == Tables.ROOTS) {
                leases.rebind(key, Leases.NO_LEASE, last);
            }
        }
        tables.setTree(table, TreeBuilder.finish(m, stack, width, count));
        stack.truncate(lastKey);
    }

    private boolean fits(int table, long key, long second, long last) {
        return switch (table) {
            case Tables.ROOTS -> Text.is(m, key) && Word.isInteger(last);
            case Tables.FINALIZERS -> isBelow(key, nextSerial) && Text.is(m, last);
            default -> isBelow(key, nextEvent) && isBelow(second, nextSerial) && Text.is(m, last);
        };
    }

    private static boolean isBelow(long word, long bound) {
        return Word.isInteger(word) && Word.integer(word) > 0 && Word.integer(word) < bound;
    }
}
