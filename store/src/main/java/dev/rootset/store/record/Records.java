package dev.rootset.store.record;

import dev.rootset.gc.KeyRanges;
import dev.rootset.gc.Mutator;
import dev.rootset.store.effect.Edit;
import dev.rootset.store.effect.Effect;
import dev.rootset.store.effect.Steps;
import dev.rootset.store.effect.WriteBatch;
import dev.rootset.store.value.HeapAccess;
import dev.rootset.store.value.Node;
import dev.rootset.store.value.Output;
import dev.rootset.store.value.Spool;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;

/** Writes journal records. */
public final class Records {
    /** The most that a part of a large record carries. A record that is no longer than this is logged whole. */
    public static final int PART_BYTES = 128 << 10;

    static final int WRITE = 1;
    static final int BEGIN = 2;
    static final int DEATHS = 3;
    static final int PART = 4;
    static final int STAGE = 5;
    static final int DISCARD = 6;
    static final int LAST = 7;
    static final int WRITE_SHARING_KEYS = 8;
    static final int GRACE = 9;
    static final int UPGRADE = 10;
    static final int FORGET = 11;

    private Records() {}

    /** Writes the record of an effect. The fresh objects of a write must not have been staged yet. A safepoint. */
    public static void encode(Effect effect, int format, HeapAccess access, Output.Sink to) {
        try (ValueWriter out = new ValueWriter(access, to)) {
            switch (effect) {
                case Effect.Write(WriteBatch batch, long nowMillis) ->
                    write(access.mutator(), batch, nowMillis, format, out);
                case Effect.Deaths deaths -> deaths(deaths.serials(), out);
                case Effect.Begin(long epoch, long nowMillis) -> numbers(out, BEGIN, nowMillis, epoch);
                case Effect.Grace(long nowMillis, long mostMillis) -> numbers(out, GRACE, nowMillis, mostMillis);
                case Effect.Upgrade _ -> numbers(out, UPGRADE);
                case Effect.Forget(long nowMillis) -> numbers(out, FORGET, nowMillis);
                case Effect.Part(long key) -> numbers(out, PART, -key);
                case Effect.Stage stage -> numbers(out, STAGE, stage.count());
                case Effect.Discard(List<Long> keys) -> {
                    out.put(DISCARD);
                    differences(keys, out);
                }
                case Effect.Last _ -> throw new IllegalArgumentException("a last record also needs its parts");
            }
            out.drain();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Writes what comes before the bytes that the parts of a large record have left over. A safepoint. */
    public static void encodeLast(
            Effect.Last last, long nowMillis, List<Long> partPositions, HeapAccess access, Output.Sink to) {
        try (ValueWriter out = new ValueWriter(access, to)) {
            numbers(out, LAST, nowMillis);
            differences(last.keys(), out);
            differences(partPositions, out);
            out.drain();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void write(Mutator m, WriteBatch batch, long nowMillis, int format, ValueWriter out)
            throws IOException {
        Spool donors = batch.keyDonors();
        boolean sharesKeys = format > 1 && donors.size() > 0;
        out.put(sharesKeys ? WRITE_SHARING_KEYS : WRITE);
        out.unsigned(nowMillis);
        if (sharesKeys) {
            out.unsigned(donors.size());
            for (long i = 0; i < donors.size(); i++) {
                out.value(donors.get(i));
            }
        }
        out.unsigned(batch.freshCount());
        for (long i = 0; i < batch.freshCount(); i++) {
            out.put(Node.kind(m, batch.fresh(i)).code());
            out.safepoint();
        }
        for (long i = 0; i < batch.freshCount(); i++) {
            out.body(Node.kind(m, batch.fresh(i)), Node.rawBody(m, batch.fresh(i)));
        }
        steps(m, batch.edits(), out);
        steps(m, batch.changes(), out);
    }

    private static void deaths(KeyRanges serials, ValueWriter out) {
        out.put(DEATHS);
        long[] end = {0};
        serials.forEach((from, past) -> {
            out.unsigned(past - from);
            out.unsigned(from - end[0]);
            end[0] = past;
            try {
                out.safepoint();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        });
        out.unsigned(0);
    }

    private static void numbers(ValueWriter out, int type, long... numbers) {
        out.put(type);
        for (long number : numbers) {
            out.unsigned(number);
        }
    }

    private static void differences(List<Long> numbers, ValueWriter out) {
        out.unsigned(numbers.size());
        long before = 0;
        for (long number : numbers) {
            out.signed(number - before);
            before = number;
        }
    }

    private static void steps(Mutator m, Steps<?> steps, ValueWriter out) throws IOException {
        out.unsigned(steps.size());
        for (long step = 0; step < steps.size(); step++) {
            out.put(steps.code(step));
            out.value(steps.word(step, 0));
            out.value(steps.word(step, 1));
            if (Edit.REPLACE.equals(steps.kind(step))) {
                out.body(Node.kind(m, steps.word(step, 0)), steps.word(step, 2));
            } else {
                out.value(steps.word(step, 2));
            }
        }
    }
}
