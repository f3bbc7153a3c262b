package dev.rootset.store.record;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.effect.Effect;
import dev.rootset.store.effect.Steps;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.journal.Journal;
import dev.rootset.store.state.IdempotencyKeys;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectList;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.state.State;
import dev.rootset.store.state.Tables;
import dev.rootset.store.state.VersionChains;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Spool;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads journal records and has them applied, one at a time. A record shows only once it is read whole. */
public final class Replayer {
    /** Applies the effects of committed records. */
    @FunctionalInterface
    public interface Target {
        /** Runs {@code first} and applies the effect, both under the commit lock. It leaves the access parked. */
        void replay(HeapAccess access, Effect effect, long position, Runnable first);
    }

    /** The greatest time that a record may have: far past any clock, yet small enough to add a lease's TTL to. */
    static final long MAX_MILLIS = 1L << 50;

    private static final int MAX_STAGED_AT_ONCE = 1 << 16;
    private static final long OWN_TIME = -1;

    private final ObjectSpace space;
    private final Journal journal;
    private final Target target;
    private byte @Nullable [] buffer;

    public Replayer(ObjectSpace space, Journal journal, Target target) {
        this.space = space;
        this.journal = journal;
        this.target = target;
    }

    public void replay(long position, InputStream record) throws IOException {
        try (HeapAccess access = space.access()) {
            // A replicated cycle waits for a commit, and so for this thread, which then must not wait for it.
            access.mutator().room(journal.replicated() ? Room.EXCEED : Room.COLLECT_THEN_EXCEED);
            new Replay(access, position, record, null, OWN_TIME).run();
        } catch (IllegalArgumentException e) {
            throw new IOException("a record does not fit the heap: " + e.getMessage(), e);
        }
    }

    private final class Replay {
        private final HeapAccess access;
        private final Mutator m;
        private final long position;
        private final ValueReader in;
        private final State state = space.timeline().ordered();
        // For what a large record's parts carry: the keys that it had staged, and the time of its last record.
        private final @Nullable List<Long> stagedKeys;
        private final long lastMillis;

        Replay(HeapAccess access, long position, InputStream record, @Nullable List<Long> stagedKeys, long lastMillis) {
            if (buffer == null) {
                buffer = new byte[ByteReader.BUFFER_BYTES];
            }
            this.access = access;
            this.m = access.mutator();
            this.position = position;
            this.in = new ValueReader(access, record, buffer, _ -> {});
            this.stagedKeys = stagedKeys;
            this.lastMillis = lastMillis;
        }

        void run() throws IOException {
            try (in) {
                int type = in.unit();
                switch (type) {
                    case Records.WRITE, Records.WRITE_SHARING_KEYS -> write(type == Records.WRITE_SHARING_KEYS);
                    case Records.DEATHS -> deaths();
                    default -> {
                        ByteReader.require(stagedKeys == null, "a large record has the type " + type);
                        other(type);
                    }
                }
            }
        }

        private void other(int type) throws IOException {
            switch (type) {
                case Records.BEGIN -> {
                    long nowMillis = in.unsigned(MAX_MILLIS);
                    apply(new Effect.Begin(in.unsigned(Long.MAX_VALUE), nowMillis));
                }
                case Records.GRACE -> apply(new Effect.Grace(in.unsigned(MAX_MILLIS), in.unsigned(Long.MAX_VALUE)));
                case Records.UPGRADE -> apply(new Effect.Upgrade());
                case Records.FORGET -> apply(new Effect.Forget(in.unsigned(MAX_MILLIS)));
                case Records.PART -> {
                    long key = -in.unsigned(ValueReader.MAX_COUNT);
                    ByteReader.require(key < 0, "a part has no key");
                    in.rest(Records.PART_BYTES);
                    apply(new Effect.Part(key));
                }
                case Records.STAGE -> stage((int) in.unsigned(MAX_STAGED_AT_ONCE));
                case Records.DISCARD -> apply(new Effect.Discard(differences(ValueReader.MAX_COUNT)));
                case Records.LAST -> {
                    long nowMillis = in.unsigned(MAX_MILLIS);
                    List<Long> keys = differences(ValueReader.MAX_COUNT);
                    List<Long> parts = differences(position);
                    InputStream whole = new PartsStream(journal, parts, in.rest(Records.PART_BYTES));
                    new Replay(access, position, whole, keys, nowMillis).run();
                }
                default -> throw ByteReader.malformed("a record has the type " + type);
            }
        }

        private void stage(int count) throws IOException {
            ByteReader.require(count > 0 && !state.epochs().isEmpty(), "objects are staged before any epoch");
            try (Spool objects = new Spool(m)) {
                for (int i = 0; i < count; i++) {
                    objects.add(Node.fresh(m, i, Kind.UNDEFINED, Word.EMPTY));
                }
                apply(new Effect.Stage(objects, 0, count));
            }
        }

        private void write(boolean sharesKeys) throws IOException {
            long nowMillis = in.unsigned(MAX_MILLIS);
            ByteReader.require(!state.epochs().isEmpty(), "a write comes before any epoch");
            try (WriteBatch batch = new WriteBatch(access);
                    Tables tables = space.timeline().openOrdered(m).tables()) {
                in.resolveIn(
                        state.nextSerial(),
                        serial -> tables.isStaged(serial)
                                ? Word.NONE
                                : space.ids().find(access, serial),
                        batch);
                for (long left = sharesKeys ? in.unsigned(ValueReader.MAX_COUNT) : 0; left > 0; left--) {
                    long donor = in.value();
                    ByteReader.require(Node.is(m, donor, Kind.MAP), "keys are shared with what is no map");
                    in.shareKeysOf(bodyOf(batch, donor));
                }
                adoptStaged(batch, tables);
                objects(batch);
                for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
                    edit(batch);
                }
                for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
                    change(batch);
                }
                apply(new Effect.Write(batch, lastMillis == OWN_TIME ? nowMillis : lastMillis));
            }
        }

        private void adoptStaged(WriteBatch batch, Tables tables) throws IOException {
            for (long key : stagedKeys == null ? List.<Long>of() : stagedKeys) {
                long list = tables.get(Tables.STAGED, Word.ofInteger(key), 1);
                ByteReader.require(list != Word.NONE, "a large record names what was never staged");
                ObjectList.forEach(m, list, batch::adoptStaged);
                access.longSafepoint();
            }
        }

        private void objects(WriteBatch batch) throws IOException {
            long count = in.unsigned(ValueReader.MAX_COUNT);
            ByteReader.require(!batch.isStaged() || count == batch.freshCount(), "other objects were staged");
            for (long i = 0; i < count; i++) {
                Kind kind = in.kind(in.unit());
                if (batch.isStaged()) {
                    Node.fill(m, batch.fresh(i), kind, Word.EMPTY);
                } else {
                    batch.create(kind, Word.EMPTY);
                }
                in.safepoint();
            }
            for (long i = 0; i < count; i++) {
                long body = in.body(Node.kind(m, batch.fresh(i)));
                Node.setBody(m, batch.fresh(i), body);
            }
        }

        private void edit(WriteBatch batch) throws IOException {
            Edit edit = kindOf(batch.edits());
            int slot = in.stack.push(in.value());
            int place = in.stack.push(in.place());
            Kind kind = Node.isObject(m, in.stack.get(slot)) ? Node.kind(m, in.stack.get(slot)) : Kind.UNDEFINED;
            ByteReader.require(kind == Kind.MAP || kind == Kind.ARRAY, "an edit has no object");
            long value = edit == Edit.REPLACE ? in.body(kind) : in.value();
            long object = in.stack.get(slot);
            batch.edit(edit, object, bodyOf(batch, object), in.stack.get(place), value);
            in.stack.truncate(slot);
        }

        private void change(WriteBatch batch) throws IOException {
            Change change = kindOf(batch.changes());
            in.stack.push(in.value());
            in.stack.push(in.value());
            long c = in.value();
            long b = in.stack.pop();
            long a = in.stack.pop();
            boolean fits = switch (change) {
                case PUT_ROOT, PUT_EVICTABLE_ROOT -> Text.is(m, a) && Word.isInteger(c);
                case DELETE_ROOT, DELETE_ROOTS -> Text.is(m, a);
                case SET_LEASE -> Text.is(m, a) && Leases.isLease(b);
                case REMEMBER ->
                    Text.is(m, a)
                            && Text.length(m, a) == IdempotencyKeys.KEY_BYTES
                            && Text.is(m, b)
                            && Word.isInteger(c);
                case GRANT, GRANT_FOR_ROOT -> Leases.isLease(a) && Word.isInteger(b) && Leases.isTtl(Word.integer(b));
                case RELEASE, CLAIM -> Leases.isLease(a) && Word.isInteger(b);
                case HOLD -> Leases.isLease(a) && Node.isObject(m, b);
                case PUT_FINALIZER -> Node.isObject(m, a) && Text.is(m, b);
                case RENEW, REVOKE, DETACH -> Leases.isLease(a);
                case DELETE_FINALIZER -> Word.isInteger(a) && Word.integer(a) > 0;
                case ACKNOWLEDGE, ACKNOWLEDGE_ONE -> Word.isInteger(a);
            };
            ByteReader.require(fits, "a change has the wrong operands");
            batch.change(change, a, b, c);
        }

        private void deaths() throws IOException {
            KeyRanges serials = new KeyRanges();
            long buried = 0;
            long end = 0;
            try (Tables tables = space.timeline().openOrdered(m).tables()) {
                for (long count = in.unsigned(state.nextSerial()); count > 0; count = in.unsigned(state.nextSerial())) {
                    long from = end + in.unsigned(state.nextSerial() - end - count);
                    end = from + count;
                    ByteReader.require(!tables.anyStagedIn(from, end), "a staged object dies");
                    serials.add(from, end);
                    buried += space.ids().countLiving(access, from, end);
                    in.safepoint();
                }
            }
            apply(
                    new Effect.Deaths(serials, buried),
                    () -> serials.forEach((from, to) -> space.ids().bury(access, from, to)));
        }

        private void apply(Effect effect) throws IOException {
            apply(effect, () -> {});
        }

        private void apply(Effect effect, Runnable first) throws IOException {
            access.safepoint();
            m.room(Room.EXCEED);
            access.park();
            in.expectEnd();
            access.unpark();
            target.replay(access, stagedKeys == null ? effect : new Effect.Last(effect, stagedKeys), position, first);
        }

        private long bodyOf(WriteBatch batch, long object) {
            long changed = Node.isFresh(m, object) ? Word.NONE : batch.newBodyOf(Node.number(m, object));
            return changed != Word.NONE
                    ? changed
                    : VersionChains.bodyOf(m, space.versions().versionAt(m, object, state.revision()));
        }

        /** A list of numbers, each less than {@code bound} away from zero. */
        private List<Long> differences(long bound) throws IOException {
            List<Long> numbers = new ArrayList<>();
            long number = 0;
            for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
                number += in.signed();
                ByteReader.require(-bound < number && number < bound, "a number is out of range");
                numbers.add(number);
            }
            return numbers;
        }

        private <T extends Enum<T>> T kindOf(Steps<T> steps) throws IOException {
            return steps.kinds().get((int) in.unsigned(steps.kinds().size() - 1));
        }
    }
}
