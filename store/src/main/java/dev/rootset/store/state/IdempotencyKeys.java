package dev.rootset.store.state;

import dev.rootset.gc.Mutator;
import dev.rootset.store.Lease;
import dev.rootset.store.value.Text;
import dev.rootset.store.value.Word;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The idempotency keys within {@link Tables}. A key is text of 16 bytes. {@link Tables#KEYS} has entries of (key, outcome,
 * a {@linkplain Bindings binding} for the write's revision), and {@link Tables#ANSWERS} of (expiry and key, answer).
 *
 * <p>The answer is in the write's record, which is encoded before the write is ordered. The outcome is the rest, which
 * every replica works out when it applies the record.
 */
public final class IdempotencyKeys {
    public static final int KEY_BYTES = 2 * Long.BYTES;
    public static final int OUTCOME = 1;
    public static final int BINDING = 2;

    private static final int CREATED = 1;
    private static final int HAS_LEASE = 2;

    private final Tables tables;
    private final Mutator m;

    /**
     * The result of a write, apart from its stored answer.
     *
     * @param firstSerials the serial of the first fresh object of each stage's worth
     */
    public record Outcome(
            long expiryMillis, boolean created, @Nullable Lease lease, List<Long> firstSerials) {}

    public IdempotencyKeys(Tables tables) {
        this.tables = tables;
        this.m = tables.mutator();
    }

    public static long key(Mutator m, long high, long low) {
        return text(m, ByteBuffer.allocate(KEY_BYTES).putLong(high).putLong(low));
    }

    /** Adds a key, or replaces one that has expired. */
    public void put(long key, Outcome outcome, long binding, long answer) {
        long index = tables.indexOf(Tables.KEYS, key);
        if (index >= 0) {
            tables.remove(Tables.ANSWERS, answerKey(key, outcomeAt(index).expiryMillis()));
        }
        tables.putAt(Tables.KEYS, index, key, encode(outcome), binding);
        tables.put(Tables.ANSWERS, answerKey(key, outcome.expiryMillis()), answer, Word.NONE);
    }

    /** The outcome at an index of {@link Tables#KEYS}. */
    public Outcome outcomeAt(long index) {
        ByteBuffer in = ByteBuffer.wrap(Text.bytes(m, tables.at(Tables.KEYS, index, OUTCOME)));
        long expiryMillis = in.getLong();
        int flags = in.get();
        Lease lease = (flags & HAS_LEASE) == 0
                ? null
                : new Lease(Leases.id(Word.ofInteger(in.getLong())), in.getInt(), Instant.ofEpochMilli(in.getLong()));
        List<Long> firstSerials = new ArrayList<>();
        while (in.hasRemaining()) {
            firstSerials.add(in.getLong());
        }
        return new Outcome(expiryMillis, (flags & CREATED) != 0, lease, firstSerials);
    }

    public long answer(long key, Outcome outcome) {
        return tables.get(Tables.ANSWERS, answerKey(key, outcome.expiryMillis()), 1);
    }

    /** The earliest expiry of any key, or {@link Long#MAX_VALUE}. */
    public long earliestExpiryMillis() {
        return tables.size(Tables.ANSWERS) == 0 ? Long.MAX_VALUE : earliest().getLong();
    }

    /** Removes the key that expires first, and returns it. */
    public long removeEarliest() {
        ByteBuffer earliest = earliest();
        long key = key(m, earliest.getLong(Long.BYTES), earliest.getLong(2 * Long.BYTES));
        tables.removeAt(Tables.ANSWERS, 0);
        tables.remove(Tables.KEYS, key);
        return key;
    }

    private ByteBuffer earliest() {
        return ByteBuffer.wrap(Text.bytes(m, tables.at(Tables.ANSWERS, 0, 0)));
    }

    private long answerKey(long key, long expiryMillis) {
        return text(
                m,
                ByteBuffer.allocate(Long.BYTES + KEY_BYTES)
                        .putLong(expiryMillis)
                        .put(Text.bytes(m, key)));
    }

    private long encode(Outcome outcome) {
        Lease lease = outcome.lease();
        ByteBuffer out = ByteBuffer.allocate((4 + outcome.firstSerials().size()) * Long.BYTES)
                .putLong(outcome.expiryMillis())
                .put((byte) ((outcome.created() ? CREATED : 0) | (lease == null ? 0 : HAS_LEASE)));
        if (lease != null) {
            out.putLong(Word.integer(Leases.parse(lease.id())))
                    .putInt((int) lease.ttlSeconds())
                    .putLong(lease.expiresAt().toEpochMilli());
        }
        outcome.firstSerials().forEach(out::putLong);
        return text(m, out);
    }

    private static long text(Mutator m, ByteBuffer filled) {
        byte[] bytes = new byte[filled.position()];
        filled.get(0, bytes);
        return Text.of(m, bytes, 0, bytes.length, false);
    }
}
