package dev.rootset.store.txn;

import dev.rootset.gc.Frame;
import dev.rootset.gc.Mutator;
import dev.rootset.store.conflict.Keys;
import dev.rootset.store.request.IdempotencyKey;
import dev.rootset.store.scratch.Chunks;
import dev.rootset.store.scratch.Scratch;
import dev.rootset.store.state.Bindings;
import dev.rootset.store.state.IdempotencyKeys;
import dev.rootset.store.state.Tables;
import dev.rootset.store.value.Text;
import org.jspecify.annotations.Nullable;

/** An earlier write that had the same idempotency key, and the answer that its record holds. */
public record Remembered(long revision, IdempotencyKeys.Outcome outcome, Chunks answer) {
    /** The write of a key that has not expired, or null. Its answer is charged to {@code scratch}. A safepoint. */
    public static @Nullable Remembered find(Transaction txn, IdempotencyKey key, long nowMillis, Scratch scratch) {
        txn.requireFormat2("a write with an Idempotency-Key");
        Mutator m = txn.mutator();
        Tables tables = txn.baseTables();
        long name = IdempotencyKeys.key(m, key.high(), key.low());
        txn.recordRead(Keys.idempotency(m, name));
        long index = tables.indexOf(Tables.KEYS, name);
        IdempotencyKeys keys = new IdempotencyKeys(tables);
        IdempotencyKeys.Outcome outcome = index < 0 ? null : keys.outcomeAt(index);
        if (outcome == null || outcome.expiryMillis() <= nowMillis) {
            return null;
        }
        long revision = Bindings.revision(m, tables.at(Tables.KEYS, index, IdempotencyKeys.BINDING));
        return new Remembered(revision, outcome, copy(txn, keys.answer(name, outcome), scratch));
    }

    private static Chunks copy(Transaction txn, long answer, Scratch scratch) {
        Mutator m = txn.mutator();
        Chunks chunks = new Chunks(scratch);
        try (Frame text = m.frame()) {
            text.push(answer);
            for (int at = 0, length = Text.length(m, answer); at < length; at += Chunks.CHUNK_BYTES) {
                byte[] chunk = new byte[Math.min(Chunks.CHUNK_BYTES, length - at)];
                Text.read(m, text.get(0), at, chunk, 0, chunk.length);
                chunks.append(chunk, chunk.length);
                txn.longSafepoint();
            }
        }
        return chunks;
    }
}
