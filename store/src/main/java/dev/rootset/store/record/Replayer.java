package dev.rootset.store.record;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.gc.Room;
import dev.rootset.store.effect.Applier;
import dev.rootset.store.effect.Change;
import dev.rootset.store.effect.Draft;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.effect.Steps;
import dev.rootset.store.state.Leases;
import dev.rootset.store.state.ObjectSpace;
import dev.rootset.store.value.Kind;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Reads journal records and applies them, one at a time. A record shows only once it is read whole. */
public final class Replayer {
    /** Far past any clock, yet small enough to add a lease's TTL to. */
    static final long MAX_MILLIS = 1L << 50;

    private final ObjectSpace space;
    private final Applier applier;
    private final Room room;
    private byte @Nullable [] buffer;

    /** {@code room} says how reading a record meets the heap's limit; applying one always goes past it. */
    public Replayer(ObjectSpace space, Applier applier, Room room) {
        this.space = space;
        this.applier = applier;
        this.room = room;
    }

    public void replay(long position, InputStream record) throws IOException {
        if (buffer == null) {
            buffer = new byte[ByteReader.BUFFER_BYTES];
        }
        try (Mutator m = space.heap().mutator();
                ValueReader in = new ValueReader(space, m, record, buffer, Long.MAX_VALUE)) {
            m.room(room);
            int type = in.unit();
            switch (type) {
                case Records.WRITE -> write(m, in, position);
                case Records.BEGIN -> {
                    long nowMillis = in.unsigned(MAX_MILLIS);
                    long epoch = in.unsigned(Long.MAX_VALUE);
                    apply(m, in, () -> applier.begin(m, position, epoch, nowMillis));
                }
                case Records.DEATHS -> deaths(m, in, position);
                default -> throw ByteReader.malformed("a record has the type " + type);
            }
        } catch (IllegalArgumentException e) {
            throw new IOException("a record does not fit the heap: " + e.getMessage(), e);
        }
    }

    private void write(Mutator m, ValueReader in, long position) throws IOException {
        long nowMillis = in.unsigned(MAX_MILLIS);
        try (Draft draft = new Draft(space, m)) {
            ByteReader.require(draft.snapshot().state().epochs().count() > 0, "a write comes before any epoch");
            in.resolveIn(draft.snapshot().state().nextSerial(), draft);
            for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
                draft.create(in.kind(in.unit()), Word.EMPTY);
                in.checkpoint();
            }
            for (long i = 0; i < draft.freshCount(); i++) {
                long body = in.body(Node.kind(m, draft.fresh(i)));
                Node.setBody(m, draft.fresh(i), body);
            }
            for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
                edit(m, in, draft);
            }
            for (long left = in.unsigned(ValueReader.MAX_COUNT); left > 0; left--) {
                change(m, in, draft);
            }
            draft.seal();
            apply(m, in, () -> applier.write(draft, position, nowMillis));
        }
    }

    private static void edit(Mutator m, ValueReader in, Draft draft) throws IOException {
        Edit edit = kindOf(in, draft.edits());
        int object = in.stack.push(in.value());
        int place = in.stack.push(in.value());
        long target = in.stack.get(object);
        ByteReader.require(Node.is(m, target, Kind.MAP) || Node.is(m, target, Kind.ARRAY), "an edit has no object");
        long value = edit == Edit.REPLACE ? in.body(Node.kind(m, target)) : in.value();
        draft.edit(edit, in.stack.get(object), in.stack.get(place), value);
        in.stack.truncate(object);
    }

    private static void change(Mutator m, ValueReader in, Draft draft) throws IOException {
        Change change = kindOf(in, draft.changes());
        in.stack.push(in.value());
        in.stack.push(in.value());
        long c = in.value();
        long b = in.stack.pop();
        long a = in.stack.pop();
        boolean fits = switch (change) {
            case PUT_ROOT -> Text.is(m, a) && Word.isInteger(c);
            case DELETE_ROOT -> Text.is(m, a);
            case GRANT -> Leases.isLease(a) && Word.isInteger(b) && Leases.isTtl(Word.integer(b));
            case RELEASE -> Word.isInteger(a) && Word.isInteger(b);
            case HOLD -> Word.isInteger(a) && Node.isObject(m, b);
            case PUT_FINALIZER -> Node.isObject(m, a) && Text.is(m, b);
            case RENEW, REVOKE, DELETE_FINALIZER, ACKNOWLEDGE -> Word.isInteger(a);
        };
        ByteReader.require(fits, "a change has the wrong operands");
        draft.change(change, a, b, c);
    }

    private void deaths(Mutator m, ValueReader in, long position) throws IOException {
        KeyRanges serials = new KeyRanges();
        long nextSerial = space.snapshots().latest().state().nextSerial();
        long end = 0;
        for (long count = in.unsigned(nextSerial); count > 0; count = in.unsigned(nextSerial)) {
            long from = end + in.unsigned(nextSerial - end - count);
            end = from + count;
            serials.add(from, end);
            in.checkpoint();
        }
        apply(m, in, () -> {
            long[] buried = {0};
            serials.forEach((from, to) -> buried[0] += space.ids().bury(m, from, to));
            applier.deaths(m, position, serials, buried[0]);
        });
    }

    private void apply(Mutator m, ValueReader in, Runnable action) throws IOException {
        m.poll();
        m.room(Room.EXCEED);
        m.park();
        in.expectEnd();
        space.exclusively(m, action);
    }

    private static <T extends Enum<T>> T kindOf(ValueReader in, Steps<T> steps) throws IOException {
        return steps.kinds().get((int) in.unsigned(steps.kinds().size() - 1));
    }
}
