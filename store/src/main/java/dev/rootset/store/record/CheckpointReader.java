package dev.rootset.store.record;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.WeakTable;
import dev.rootset.store.budget.RequestBudget;
import dev.rootset.store.json.Notes;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.Epochs;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.Names;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.state.VersionChains;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Table;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.TreeBuilder;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;

/** Loads a checkpoint of any format into an empty heap whose id index holds every object. */
public final class CheckpointReader {
    private static final int MAX_EPOCHS = 1 << 20;

    private final ObjectSpace space;
    private final HeapAccess access;
    private final Mutator m;
    private final LoadingRoom room;
    private final ValueReader in;
    private final Tables tables;
    private final Leases leases;
    // Every object in the order of its serial.
    private final Spool objects;
    private final boolean fromClient;
    private boolean format1;
    private State state = State.EMPTY;
    private long lastFound;

    private CheckpointReader(
            ObjectSpace space, HeapAccess access, LoadingRoom room, ValueReader in, boolean fromClient) {
        this.space = space;
        this.access = access;
        this.m = access.mutator();
        this.room = room;
        this.in = in;
        this.tables = space.timeline().openOrdered(m).tables();
        this.leases = new Leases(tables);
        this.objects = new Spool(m);
        this.fromClient = fromClient;
    }

    /**
     * Loads a checkpoint.
     *
     * @param maxBytes {@link Long#MAX_VALUE} for the heap's own checkpoint. Any other comes from a client, so it must
     *     fit this limit, and may hold only what a request could have stored
     */
    public static void read(ObjectSpace space, long position, InputStream from, long maxBytes) throws IOException {
        boolean fromClient = maxBytes != Long.MAX_VALUE;
        RequestBudget budget = fromClient ? RequestBudget.current() : RequestBudget.unlimited();
        // Loading makes little garbage, so it needs no collection.
        space.heap().assumeLive(maxBytes);
        try (HeapAccess access = new HeapAccess(space.heap(), space.shapes(), budget, false)) {
            LoadingRoom room = new LoadingRoom(space, access, maxBytes);
            try (ValueReader in = new ValueReader(access, from, new byte[ByteReader.BUFFER_BYTES], room::check)) {
                new CheckpointReader(space, access, room, in, fromClient).load(position);
            }
        } catch (IllegalArgumentException e) {
            throw new IOException("the checkpoint contradicts itself: " + e.getMessage(), e);
        }
        space.heap().assumeLive(space.heap().stats().usedBytes());
    }

    private void load(long position) throws IOException {
        if (fromClient) {
            in.checkText();
        }
        counters();
        in.resolveIn(state.nextSerial(), this::find, null);
        objects();
        leases();
        roots();
        table(Tables.FINALIZERS, state.nextSerial());
        table(Tables.EVENTS, state.nextEvent());
        if (!format1) {
            claims();
            keys();
        }
        for (long i = 0; i < objects.size(); i++) {
            in.base = Node.number(m, objects.get(i));
            long revision = revision();
            long body = in.body(Node.kind(m, objects.get(i)));
            Node.setBody(m, objects.get(i), VersionChains.stamp(m, body, revision));
        }
        state = state.plus(0, 0, announceUnloggedDeaths(), objects.size());
        objects.close();
        access.park();
        in.expectEnd();
        in.close();
        room.checkLoaded();
        access.unpark();
        space.lock().lock(access);
        try {
            space.timeline().order(state, tables, Word.EMPTY, Word.EMPTY);
            space.timeline().publish(m, state, position);
        } finally {
            space.lock().unlock();
        }
    }

    private void counters() throws IOException {
        long first = in.unsigned(Long.MAX_VALUE);
        format1 = first != CheckpointWriter.FORMAT_2;
        ByteReader.require(!format1 || first <= ValueReader.MAX_COUNT / 2, "it is of an unknown format");
        long revision = format1 ? first : in.unsigned(ValueReader.MAX_COUNT / 2);
        long nextSerial = in.unsigned(ValueReader.MAX_COUNT);
        long nextEvent = in.unsigned(ValueReader.MAX_COUNT);
        long floorRevision = format1 ? revision : in.unsigned(revision);
        if (!format1) {
            room.cameFrom(in.unsigned(Long.MAX_VALUE), in.unsigned(Long.MAX_VALUE / 4));
        }
        List<Epochs.Epoch> epochs = new ArrayList<>();
        for (long left = in.unsigned(MAX_EPOCHS); left > 0; left--) {
            epochs.add(new Epochs.Epoch(
                    in.unsigned(Long.MAX_VALUE), in.unsigned(nextSerial), format1 ? 0 : in.unsigned(revision + 1)));
        }
        ByteReader.require(
                nextEvent > 0
                        && (epochs.isEmpty()
                                ? nextSerial == 1
                                : epochs.getFirst().firstSerial() == 1),
                "its counters are wrong");
        state = new State(revision, nextSerial, nextEvent, 0, Epochs.of(epochs), floorRevision, format1 ? 1 : 2);
    }

    private void objects() throws IOException {
        WeakTable index = space.ids().table();
        long serial = 0;
        for (long entry = in.unsigned(Long.MAX_VALUE); entry != 0; entry = in.unsigned(Long.MAX_VALUE)) {
            serial += entry >>> 2;
            ByteReader.require(entry >>> 2 > 0 && serial < state.nextSerial(), "an object's serial was never issued");
            long object = Node.stored(m, serial, in.kind((int) entry & 3));
            index.put(m, serial, object);
            objects.add(object);
            in.safepoint();
        }
    }

    /**
     * The object of a serial. References mostly name the object after the one before, and trying that is far quicker
     * than the id index.
     */
    private long find(long serial) {
        if (lastFound + 1 < objects.size() && Node.number(m, objects.get(lastFound + 1)) == serial) {
            return objects.get(++lastFound);
        }
        return space.ids().find(access, serial);
    }

    private void leases() throws IOException {
        for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
            long lease = in.value();
            long ttlSeconds = in.unsigned(Long.MAX_VALUE);
            ByteReader.require(Leases.isLease(lease) && Leases.isTtl(ttlSeconds), "a lease is malformed");
            leases.grant(lease, ttlSeconds, in.unsigned(2 * Replayer.MAX_MILLIS), !format1 && in.unsigned(1) == 1);
            for (long held = in.unsigned(ValueReader.MAX_COUNT); held > 0; held--) {
                long object = in.value();
                ByteReader.require(
                        Node.isObject(m, object) && !leases.endsWithItsRoot(lease), "a lease holds what it cannot");
                leases.hold(lease, Node.number(m, object), object);
            }
        }
    }

    private void roots() throws IOException {
        entries(Tables.ROOTS, entry -> {
            long lease = in.stack.pop();
            long name = in.stack.get(entry);
            ByteReader.require(
                    Text.is(m, name) && Word.isInteger(lease) && (!fromClient || isRootName(name)),
                    "a root is malformed");
            long dated = format1 ? 0 : in.unsigned(2 * state.revision() + 1);
            in.stack.push(Bindings.loaded(m, dated / 2, lease, dated % 2 == 1));
            if (dated % 2 == 1) {
                tables.put(Tables.EVICTABLE, in.stack.get(entry), Word.NONE, Word.NONE);
            }
            if (lease != Leases.NO_LEASE) {
                ByteReader.require(
                        !leases.endsWithItsRoot(lease) || leases.bound(lease) == Word.EMPTY,
                        "a root's own lease has another");
                leases.bind(lease, in.stack.get(entry));
            }
        });
    }

    /** A table whose keys are numbers below a bound, and whose entries end with a serial and a note. */
    private void table(int table, long keyBound) throws IOException {
        entries(table, entry -> {
            long note = in.stack.get(in.stack.size() - 1);
            ByteReader.require(
                    isBelow(in.stack.get(entry), keyBound)
                            && isBelow(in.stack.get(in.stack.size() - 2), state.nextSerial())
                            && Text.is(m, note),
                    "a table has a malformed entry");
            ByteReader.require(!fromClient || Notes.isNote(m, note), "a finalizer's note is not JSON");
        });
    }

    private void claims() throws IOException {
        for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
            long event = in.value();
            long lease = in.value();
            ByteReader.require(
                    Word.isInteger(event) && Leases.isLease(lease) && !leases.endsWithItsRoot(lease),
                    "a claim is malformed");
            leases.claim(lease, event);
        }
    }

    private void keys() throws IOException {
        EntryCheck check = entry -> ByteReader.require(
                !fromClient && Text.is(m, in.stack.get(entry)) && Text.is(m, in.stack.get(entry + 1)),
                "an idempotency key is malformed, or is in a backup");
        entries(Tables.KEYS, check);
        if (tables.size(Tables.KEYS) > 0) {
            entries(Tables.ANSWERS, check);
        }
    }

    private interface EntryCheck {
        /** The entry's words are on top of the stack, from this slot on. */
        void check(int slot) throws IOException;
    }

    private void entries(int table, EntryCheck check) throws IOException {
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
            check.check(entry);
            long key = stack.get(entry);
            ByteReader.require(i == 0 || Table.compare(m, stack.get(lastKey), key) < 0, "a table is out of order");
            stack.set(lastKey, key);
        }
        tables.setTree(table, TreeBuilder.finish(m, stack, width, count));
        stack.truncate(lastKey);
    }

    /**
     * Turns the finalizers of missing objects into events, and returns how many. A backup that was taken while the disk
     * failed lacks the objects whose deaths could not be logged.
     */
    private long announceUnloggedDeaths() {
        long events = 0;
        for (long i = tables.size(Tables.FINALIZERS) - 1; i >= 0; i--) {
            long serial = tables.at(Tables.FINALIZERS, i, 0);
            if (space.ids().table().peek(m, Word.integer(serial)) == WeakTable.ABSENT) {
                long event = Word.ofInteger(state.nextEvent() + events++);
                tables.put(Tables.EVENTS, event, serial, tables.at(Tables.FINALIZERS, i, 1));
                tables.removeAt(Tables.FINALIZERS, i);
            }
            access.safepoint();
        }
        return events;
    }

    /** The revision that last changed an object; format 1 has none. */
    private long revision() throws IOException {
        return format1 ? 0 : in.unsigned(state.revision());
    }

    private boolean isRootName(long text) {
        return Text.length(m, text) <= Names.MAX_BYTES && Names.isRoot(Text.string(m, text));
    }

    private static boolean isBelow(long word, long bound) {
        return Word.isInteger(word) && Word.integer(word) > 0 && Word.integer(word) < bound;
    }
}
